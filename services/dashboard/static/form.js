// @ts-check
// Adds and removes rows of the route editor, and checks an upload's size before it is sent.
import { find } from "./dom.js";

const form = find(document, "#new", HTMLFormElement);
const rows = find(form, "#editor tbody", HTMLElement);
const files = find(form, "[name=files]", HTMLInputElement);
const mechanism = find(form, "[name=mechanism]", HTMLSelectElement);
const submit = find(form, "#submit", HTMLButtonElement);
const add = find(form, "#add-route", HTMLElement);

const priceFields = () => [...rows.children].map((row) => find(row, "[name=route_price]", HTMLInputElement));

add.addEventListener("click", () => {
  const row = /** @type {Element} */ (rows.children[rows.children.length - 1].cloneNode(true));
  rows.append(row);
  const name = find(row, "input", HTMLInputElement);
  name.value = `route-${rows.children.length}`;
  name.select();
  name.focus();
});

rows.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement) || rows.children.length === 1) return;
  target.closest("tr")?.remove();
  add.focus();
});

find(form, "#clear-prices", HTMLElement).addEventListener("click", () =>
  priceFields().forEach((field) => (field.value = "")),
);

// Prices in Karma make no sense as tolls, so the editor keeps a column of each.
const tollsChosen = () => mechanism.querySelector(":checked[data-tolls]") !== null;
let tolls = tollsChosen();
mechanism.addEventListener("change", () => {
  if (tolls === tollsChosen()) return;
  tolls = !tolls;
  for (const field of priceFields()) [field.value, field.dataset.other] = [field.dataset.other ?? "", field.value];
});

function checkFiles() {
  const roads = find(form, "[name=roads]:checked", HTMLInputElement).value;
  const size = [...(files.files ?? [])].reduce((sum, file) => sum + file.size, 0);
  files.disabled = roads === "routes";
  files.required = roads === "network";
  const mebibytes = Math.ceil(size / 2 ** 20);
  const refusal = `These files have ${mebibytes} MiB, which is too much. Zip them, or use the command line.`;
  files.setCustomValidity(size > Number(files.dataset.limit) ? refusal : "");
}
form.addEventListener("change", checkFiles);

const label = submit.textContent;
form.addEventListener("submit", () => Object.assign(submit, { disabled: true, textContent: "Starting…" }));
addEventListener("pageshow", () => {
  // also after going back
  Object.assign(submit, { disabled: false, textContent: label });
  checkFiles();
});
checkFiles();
