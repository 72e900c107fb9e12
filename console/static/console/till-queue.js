// The scans of the shop's page. Each is stored in the browser before it is sent, and sent until it is answered.
// A scan is { event_id, code, kind, scanned_at, cancels?, answer?, isKept? }.
const RETRY_MS = 1500;
const TIMEOUT_MS = 20000;

const settings = document.getElementById("till").dataset;
// One item for each scan, so that two tabs cannot overwrite each other's.
const prefix = `${settings.queue} ${settings.records} `;
// The device's own clock may be wrong.
const clockError = Date.now() - Number(settings.now);
const scans = new Map();
let isSending = false;

// `trouble` says why scans cannot be sent: "", "network", "signedOut" or "server".
export const queue = { trouble: "", onChange() {} };

export const inOrder = () => [...scans.values()].sort((a, b) => a.scanned_at.localeCompare(b.scanned_at));

function stored(change) {
  try {
    change();
  } catch (error) {
    console.warn("Scans will not outlive a reload.", error);
  }
}

export function save(scan) {
  scans.set(scan.event_id, scan);
  stored(() => localStorage.setItem(prefix + scan.event_id, JSON.stringify(scan)));
}

export function forget(scan) {
  scans.delete(scan.event_id);
  stored(() => localStorage.removeItem(prefix + scan.event_id));
}

export function add(code, kind, cancels) {
  // `randomUUID` exists only on https.
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const event_id = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  const previous = Date.parse(inOrder().at(-1)?.scanned_at) || 0;
  const scanned_at = new Date(Math.max(Date.now() - clockError, previous + 1)).toISOString();
  save({ event_id, code, kind, cancels, scanned_at });
  send();
  return event_id;
}

// One request at a time, so that a void never overtakes its sale. Scans that come meanwhile go in the next.
async function send() {
  const waiting = inOrder().filter((scan) => !scan.answer).slice(0, Number(settings.mostAtOnce));
  if (isSending || !waiting.length) return;
  isSending = true;
  queue.trouble = await exchange(waiting);
  isSending = false;
  queue.onChange();
  if (!queue.trouble) send();
}

async function exchange(waiting) {
  try {
    const reply = await fetch(settings.queue, {
      method: "POST",
      // Read each time, because signing in again changes it.
      headers: { "X-CSRFToken": document.cookie.match(/\bcsrftoken=(\w+)/)?.[1] ?? "", "Content-Type": "application/json" },
      body: JSON.stringify({ scans: waiting }),
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (reply.type === "opaqueredirect" || [403, 404].includes(reply.status)) return "signedOut";
    if (!reply.ok) return "server";
    const answers = await reply.json();
    answers.forEach((answer, index) => {
      const scan = scans.get(waiting[index].event_id);
      if (scan && !scan.answer) save({ ...scan, answer });
    });
    return answers.length < waiting.length ? "server" : "";
  } catch {
    return "network";
  }
}

function load(key, text) {
  if (!key?.startsWith(prefix)) return;
  if (text) scans.set(key.slice(prefix.length), JSON.parse(text));
  else scans.delete(key.slice(prefix.length));
}

stored(() => Object.entries(localStorage).forEach(([key, text]) => load(key, text)));
addEventListener("storage", (event) => {
  load(event.key, event.newValue);
  queue.onChange();
});
setInterval(send, RETRY_MS);
send();
