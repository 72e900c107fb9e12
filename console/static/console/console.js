// Conveniences only. Every page works without them.
const menu = document.getElementById("menu");
const isNarrow = matchMedia("(max-width: 52rem)");
const fitMenu = () => menu?.toggleAttribute("open", !isNarrow.matches);
isNarrow.addEventListener("change", fitMenu);
fitMenu();

for (const all of document.querySelectorAll("[data-ticks]")) {
  all.addEventListener("change", () => {
    for (const box of document.getElementsByName(all.dataset.ticks)) box.checked = all.checked;
  });
}

// The second click of a double click would replace the first one's answer. A shop's next scan is never held up.
const DOUBLE_CLICK_MS = 3000;
for (const form of document.querySelectorAll("form[method=post]:not(#till)")) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < DOUBLE_CLICK_MS) event.preventDefault();
    else sentAt = event.timeStamp;
  });
  addEventListener("pageshow", (event) => { if (event.persisted) sentAt = -Infinity; });
}

// Asked for here, a missing cause does not cost the ticks and the note.
for (const button of document.getElementsByName("decision")) {
  button.addEventListener("click", () => { button.form.elements.cause.required = button.value === "dismiss"; });
}

// On a small screen, a field's fault may be out of view.
document.querySelector("form[method=post] :is(input, select, textarea)[aria-invalid=true]")?.focus();

// A confirmation is of what the page shows, so it waits until changed choices have been read again.
for (const button of document.querySelectorAll("[data-stale-after]")) {
  document.getElementById(button.dataset.staleAfter).addEventListener("change", () => { button.disabled = true; });
}

// On a phone, each row of a list becomes a block, whose cells then need their headings beside them.
for (const table of document.querySelectorAll(".table table:not(:has(.figure))")) {
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const row of table.tBodies[0].rows) {
    for (const cell of [...row.cells].slice(1)) cell.dataset.heading = headings[cell.cellIndex];
  }
}
