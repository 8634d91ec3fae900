// Only one page of the instance table is in the document at a time, which keeps sorting and
// filtering quick for suites of thousands.
"use strict";
const PAGE = 100;
const section = document.getElementById("instances");
const body = section.querySelector("tbody");
const search = section.querySelector("input");
const headers = [...section.querySelectorAll("th")];
const steppers = section.querySelectorAll("[data-step]");
const rows = [...body.rows].map((element) => {
  const cells = [...element.cells].map((cell) => cell.textContent);
  return { element, cells, text: cells.join(" ").toLowerCase() };
});
const byWords = new Intl.Collator("en", { numeric: true }).compare;
const seconds = (text) => (/^\d/.test(text) ? Number(text) : Number.MAX_VALUE);
const bySeconds = (a, b) => seconds(a) - seconds(b) || byWords(a, b);

let current = 0;
function show(page) {
  const words = search.value.toLowerCase().split(/\s+/);
  const found = rows.filter((row) => words.every((word) => row.text.includes(word)));
  const shown = found.slice(page * PAGE, (page + 1) * PAGE);
  const end = page * PAGE + shown.length;
  body.replaceChildren(...shown.map((row) => row.element));
  section.querySelector("output").value =
    shown.length ? `${page * PAGE + 1} to ${end} of ${found.length}` : "No instance matches";
  steppers[0].disabled = page === 0;
  steppers[1].disabled = end === found.length;
  current = page;
}

headers.forEach((header, column) => {
  const button = document.createElement("button");
  button.append(...header.childNodes);
  header.append(button);
  header.onclick = () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const compare = header.classList.contains("words") ? byWords : bySeconds;
    rows.sort((a, b) => sign * compare(a.cells[column], b.cells[column]));
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    show(0);
  };
});
steppers.forEach((button) => (button.onclick = () => show(current + Number(button.dataset.step))));
search.oninput = () => show(0);
section.querySelector(".controls").hidden = false;
show(0);
