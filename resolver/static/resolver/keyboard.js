// A hand scanner types its code wherever the focus is, and may send the GS separator as Ctrl+].
const box = document.getElementById("code");
const VISIBLE_GS = "\u241d"; // The server reads this picture of GS as GS.

document.addEventListener("keydown", (event) => {
  // AltGr, which types brackets on many layouts, is reported as Ctrl with Alt.
  const isControl = event.ctrlKey && !event.altKey;
  const isSeparator = event.key === "\x1d" || (isControl && (event.key === "]" || event.code === "BracketRight"));
  const isCharacter = /^\S$/.test(event.key) && !isControl && !event.metaKey;
  if ((isSeparator || isCharacter) && document.activeElement !== box) {
    box.focus();
    box.select();
  }
  if (isSeparator) {
    event.preventDefault();
    box.setRangeText(VISIBLE_GS, box.selectionStart, box.selectionEnd, "end");
  }
});

// After the back button, the next scan replaces the last one rather than joining it.
addEventListener("pageshow", (event) => event.persisted && box.select());
