// The shop's page as a till: the basket, and the big word above it.
import { add, forget, inOrder, queue, save } from "./till-queue.js";

const LONGEST_CODE = 2001; // One more than the server takes, so that it says why.
const MOST_LINES = 300;
const LINES_KEPT_MS = 12 * 3600 * 1000;
const REACTION_MS = 500;
const MODES = ["sale", "receiving", "shipping"];
const TROUBLES = {
  network: "The network is down.",
  signedOut: "You are signed out, or may no longer scan in this shop.",
  server: "The server is not answering.",
};

const [form, box, headline, offline, basket] =
  ["till", "code", "headline", "offline", "basket"].map((id) => document.getElementById(id));
const icons = document.getElementById("icons").content;
let mode = form.elements.kind.value;
// The scan that was last made or dealt with. It has the big word once nothing needs attention.
let latestId;
let warnedOf = new Set();
let speaker;
// The line that has the big word because it needs attention, and when it pushed another such line aside.
let urgentId;
let interruptedAt = -Infinity;

// A line is a scan, with the void that cancels it and whether its unit is in the basket already.
function lines() {
  const scans = inOrder();
  const voids = new Map(scans.filter((scan) => scan.cancels).map((scan) => [scan.cancels, scan]));
  const units = new Set();
  return scans.filter((scan) => !scan.cancels).map((scan) => {
    const voided = voids.get(scan.event_id);
    const unit = scan.answer?.unit && `${scan.kind} ${scan.answer.unit}`;
    const isRepeat = units.has(unit);
    if (unit && !voided) units.add(unit);
    const isWaiting = !scan.answer || (voided && !voided.answer);
    const isVoidRefused = scan.answer?.is_checked && voided?.answer?.is_checked === false;
    const answer = isVoidRefused ? voided.answer : scan.answer;
    const urgency = scan.isKept || (voided && !isVoidRefused) ? 0 : answer?.urgency ?? 0;
    return { scan, voided, answer, unit, isRepeat, isWaiting, urgency };
  });
}

function status({ scan, voided, answer, isRepeat, isWaiting, urgency }) {
  if (urgency) return answer;
  if (isWaiting && queue.trouble) return { word: scan.answer ? "Void not sent" : "Not checked", tone: "warn" };
  if (isWaiting) return { word: "Waiting", tone: "plain" };
  if (!answer.is_checked) return answer;
  if (voided) return { word: "Not sold", tone: "plain", icon: "stop" };
  if (scan.isKept) return { word: scan.kind === "sale" ? "Checked and sold" : "Noted", tone: "warn", icon: "tick" };
  return isRepeat ? { word: "Scanned again", tone: "warn", icon: "triangle" } : answer;
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// The server has escaped the text in these.
const fromServer = (className, innerHTML) => Object.assign(element("div", className), { innerHTML });
const nameOf = ({ scan }) => scan.answer?.name ? fromServer("name", scan.answer.name) : element("p", "name code", scan.code);
const repeatNote = (line) => line.isRepeat ? [element("p", "", "This pack is in the basket already.")] : [];

function button(words, className, line, act) {
  const made = Object.assign(element("button", className, words), { type: "button" });
  made.addEventListener("click", (event) => {
    // These clicks were meant for the pack that was shown a moment ago.
    if (event.detail > 1 || performance.now() - interruptedAt < REACTION_MS) return;
    act(line);
    latestId = line.scan.event_id;
    box.focus({ preventScroll: true });
    draw();
  });
  return made;
}

function voidLine({ scan, voided }) {
  if (!voided) add(scan.code, "void", scan.event_id);
}

const keepLine = ({ scan }) => save({ ...scan, isKept: true });
// A pack that beeped twice is dealt with once.
const forItsUnit = (act) => (line) => lines()
  .filter((other) => other.scan.event_id === line.scan.event_id || (line.unit && other.unit === line.unit))
  .forEach(act);

function choices(line) {
  if (!line.answer.is_checked) return [button("Dismiss", "", line, keepLine)];
  if (line.scan.kind !== "sale") return [button("Noted", "", line, forItsUnit(keepLine))];
  return [
    button("Not sold", "", line, forItsUnit(voidLine)),
    button("Checked and sold", "secondary", line, forItsUnit(keepLine)),
  ];
}

// Only what has changed is replaced, so that no button vanishes under a finger.
function fill(target, state, children) {
  if (target.dataset.state === state) return;
  target.dataset.state = state;
  target.replaceChildren(...children());
}

function showHeadline({ word, tone, icon }, state, body) {
  headline.className = `card verdict answer ${tone}`;
  fill(headline, `${word} ${state}`, () => [
    element("h2", "", icons.querySelector(`[data-shape=${icon}] svg`).cloneNode(true), word),
    ...body(),
  ]);
}

function drawHeadline(all) {
  const [urgent] = all.filter((line) => line.urgency).sort((a, b) => b.urgency - a.urgency);
  const isStillUrgent = all.some((line) => line.urgency && line.scan.event_id === urgentId);
  if (isStillUrgent && urgent.scan.event_id !== urgentId) interruptedAt = performance.now();
  urgentId = urgent?.scan.event_id;
  const waiting = all.filter((line) => line.isWaiting).length;
  const line = urgent ?? all.find(({ scan }) => scan.event_id === latestId);
  headline.hidden = !line && !waiting;
  if (waiting && !urgent) {
    const words = `${waiting} scan${waiting > 1 ? "s are" : " is"} ${queue.trouble ? "not sent yet" : "being checked"}.`;
    const sign = queue.trouble ? { word: "Not checked", tone: "warn" } : { word: "Wait", tone: "plain" };
    showHeadline({ ...sign, icon: "clock" }, words, () => [element("p", "", words)]);
  } else if (line) {
    showHeadline(status(line), `${line.scan.event_id} ${line.urgency}`, () => [
      nameOf(line),
      ...repeatNote(line),
      ...(line.voided && !urgent ? [] : [fromServer("stack", line.answer.reasons)]),
      element("div", "actions", ...(urgent ? choices(line) : [])),
    ]);
  } else {
    fill(headline, "", () => []);
  }
}

function drawLine(line) {
  const { scan, answer, voided } = line;
  const row = document.getElementById(scan.event_id) ?? Object.assign(element("li", ""), { id: scan.event_id });
  const { word, tone } = status(line);
  const mayVoid = scan.kind === "sale" && !voided && answer?.is_checked !== false;
  row.classList.toggle("is-voided", Boolean(voided));
  fill(row, [word, mayVoid, line.isRepeat, Boolean(answer)].join(), () => [
    element("div", "",
      element("span", `badge ${tone}`, word), nameOf(line), ...repeatNote(line),
      ...(answer && (answer.urgency || answer.tone === "warn") ? [fromServer("quiet", answer.reasons)] : [])),
    ...(mayVoid ? [button("Void", "secondary", line, voidLine)] : []),
  ]);
  if (!row.isConnected) basket.querySelector("ol").prepend(row);
}

function sound() {
  speaker ??= new AudioContext();
  speaker.resume();
  for (const [index, frequency] of [440, 294, 220].entries()) {
    const tone = new OscillatorNode(speaker, { type: "square", frequency });
    tone.connect(new GainNode(speaker, { gain: 0.2 })).connect(speaker.destination);
    tone.start(speaker.currentTime + index * 0.16);
    tone.stop(speaker.currentTime + index * 0.16 + 0.14);
  }
}

function draw() {
  const all = lines();
  const ids = new Set(all.map(({ scan }) => scan.event_id));
  for (const row of basket.querySelectorAll("li")) if (!ids.has(row.id)) row.remove();
  all.forEach(drawLine);
  basket.hidden = !all.length;
  drawHeadline(all);
  offline.hidden = !(queue.trouble && all.some((line) => line.isWaiting));
  offline.querySelector("span").textContent = TROUBLES[queue.trouble] ?? "";
  offline.querySelector("a").hidden = queue.trouble !== "signedOut";

  const warnings = all.filter((line) => line.urgency || (line.isWaiting && queue.trouble))
    .map((line) => `${line.scan.event_id} ${line.urgency}`);
  if (warnings.some((warning) => !warnedOf.has(warning))) {
    sound();
    scrollTo(0, 0);
  }
  warnedOf = new Set(warnings);
}

// A line that is waiting or needs attention is never cleared.
function clear(some) {
  for (const { scan, voided } of some.filter((line) => !line.isWaiting && !line.urgency)) {
    forget(scan);
    if (voided) forget(voided);
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const code = box.value.slice(0, LONGEST_CODE);
  const kind = form.elements.kind.value;
  box.value = "";
  if (!code.trim()) return;
  const sale = kind === "void" && lines().findLast(({ scan, voided }) => scan.kind === "sale" && scan.code === code && !voided);
  if (sale) voidLine(sale);
  latestId = sale ? sale.scan.event_id : add(code, kind);
  form.elements.kind.value = mode;
  document.getElementById("plain-answer")?.remove();
  document.getElementById("message").textContent = "";
  clear(lines().slice(0, -MOST_LINES));
  draw();
});

form.addEventListener("change", ({ target }) => {
  if (target.name !== "kind") return;
  if (MODES.includes(target.value)) {
    mode = target.value;
    // In the address, so that a reload does not go back to selling.
    history.replaceState(null, "", mode === "sale" ? location.pathname : `?kind=${mode}`);
  }
  latestId = undefined;
  draw();
});

document.getElementById("next").addEventListener("click", () => {
  clear(lines());
  box.focus({ preventScroll: true });
  draw();
});

box.required = false; // Some scanners send Enter twice.
queue.onChange = draw;
clear(lines().filter(({ scan }) => Date.now() - Date.parse(scan.scanned_at) > LINES_KEPT_MS));
draw();
