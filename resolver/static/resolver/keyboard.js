// A hand scanner types its code wherever the focus is, and ends it with Enter or Tab.
// It may send the GS separator as Ctrl+].
const box = document.querySelector("input[name=code]:not([type=hidden])");
const VISIBLE_GS = "\u241d"; // The server reads this picture of GS as GS.
// A scanner's keys come closer together than this, and a pause as long as the second is between two scans.
const SCANNER_GAP_MS = 50;
const PAUSE_MS = 1000;
let lastKeyAt = -Infinity;

document.addEventListener("keydown", (event) => {
  const focused = document.activeElement;
  if (focused !== box && focused.matches("input[type=text], textarea")) return;
  // AltGr, which types brackets on many layouts, is reported as Ctrl with Alt.
  const isControl = event.ctrlKey && !event.altKey;
  const isSeparator = event.key === "\x1d" || (isControl && (event.key === "]" || event.code === "BracketRight"));
  const gap = event.timeStamp - lastKeyAt;
  const isInAScan = gap < PAUSE_MS && box.value !== "";
  const isCharacter = (/^\S$/.test(event.key) || (event.key === " " && isInAScan)) && !isControl && !event.metaKey;
  if (isSeparator || isCharacter) {
    lastKeyAt = event.timeStamp;
    if (focused !== box) takeFocus(isInAScan);
  }
  if (isSeparator) {
    event.preventDefault();
    box.setRangeText(VISIBLE_GS, box.selectionStart, box.selectionEnd, "end");
  }
  // Where the form has other fields, a person's Tab must still lead to them.
  const isEndingTab = event.key === "Tab" && !event.shiftKey && (gap < SCANNER_GAP_MS || "tabEnds" in box.dataset);
  if ((isEndingTab || event.key === "Enter") && (isInAScan || (focused === box && box.value))) {
    event.preventDefault();
    box.form.requestSubmit();
  }
});

// A new scan replaces whatever the last one left in the form.
function takeFocus(isInAScan) {
  box.focus({ preventScroll: true });
  box.setSelectionRange(isInAScan ? box.value.length : 0, box.value.length);
  if (!isInAScan && box.form.elements.serial) box.form.elements.serial.value = "";
}

// After the back button, the next scan replaces the last one rather than joining it.
addEventListener("pageshow", (event) => event.persisted && box.select());
