// @ts-check
// The map on a city's page: its controls, legend and rankings. The page's address keeps the day and the colouring.
import { amount, clamp, dayName, element, find, get, swatch } from "./dom.js";
import { linkAddress, linkEnds, linkName, NetworkView } from "./network.js";

/**
 * @typedef {{name: string, title: string, classes: {label: string, colour: string}[], neutral: number, values:
 *   number[], class: number[]}} Colouring
 * @typedef {{link: number, capacity_factor: number, closed?: boolean, price?: number}} Incident
 * @typedef {{day: number, vehicles: number[], optimal_vehicles: number[], discomfort: number[], closed: number[],
 *   incidents: Incident[], colourings: Colouring[], notice?: string}} Day
 */

const ranked = 10;
const halo = "#d9c2f0";
const section = find(document, "#map", HTMLElement);
const card = find(section, ".map-card", HTMLElement);
const notice = find(section, ".notice", HTMLElement);
const slider = find(section, "#map-day", HTMLInputElement);
const against = find(section, "#against", HTMLSelectElement);
const tabs = [...find(section, ".tabs", HTMLElement).querySelectorAll("input")];
const api = `/api/runs/${section.dataset.run}`;
const asked = new URLSearchParams(location.search);

/** @type {import("./network.js").Network} */
let network;
/** Undefined if the network has no coordinates. @type {NetworkView | undefined} */
let view;
/** @type {Day} */
let day;
let loaded = "";
let loading = false;
let everPriced = false; // the tab for prices then stays, so that the controls do not shift as the day changes

const colour = () => tabs.find((tab) => tab.checked)?.value ?? "load";
const say = (text = "") => Object.assign(notice, { textContent: text, hidden: !text });

/** @param {Colouring} colouring @param {number} link */
function write({ name, values }, link) {
  if (name === "load") return `${amount(Math.round(100 * values[link]))}%`;
  return (name !== "price" && values[link] > 0 ? "+" : "") + amount(values[link]).replace("-", "−");
}

/** @param {number} link @returns {[string, string][]} */
function describe(link) {
  const incident = day.incidents.find((i) => i.link === link + 1);
  if (day.closed.includes(link + 1)) return [["Closed", ""]];
  /** @type {[string, string][]} */
  const rows = [
    ["Vehicles", amount(day.vehicles[link])],
    ["Travel time", `${amount(day.discomfort[link])} ${network.time_unit ?? ""}`],
  ];
  /** @type {Record<string, string>} */
  const labels = { load: "Load", optimum: "Against the optimum", run: `Against ${against.value}` };
  for (const c of day.colourings) rows.push([labels[c.name] ?? c.title, write(c, link)]);
  if (incident) {
    const factor = incident.capacity_factor;
    rows.push(["Incident", factor === 1 ? "its own price" : `${amount(100 * factor)}% of capacity`]);
  }
  return rows;
}

/** Returns a table of the links with the largest values. @param {Colouring} colouring */
function ranking(colouring) {
  const { values, classes } = colouring;
  const top = [...values.keys()]
    .filter((l) => values[l] !== 0)
    .sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]))
    .slice(0, ranked);
  const rows = top.map((link) => {
    const name = element(
      "a",
      { href: linkAddress(network, link), title: linkName(network, link) },
      linkName(network, link),
    );
    const row = element(
      "tr",
      {},
      element(
        "th",
        { scope: "row" },
        swatch(classes[colouring.class[link]].colour),
        name,
        " ",
        element("small", {}, linkEnds(network, link)),
      ),
      element("td", { className: "num" }, write(colouring, link)),
    );
    for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => view?.pick(link));
    for (const type of ["pointerleave", "focusout"]) row.addEventListener(type, () => view?.pick(-1));
    return row;
  });
  const caption =
    { load: "The fullest links", price: "The dearest links", optimum: "Furthest from the optimum, in vehicles" }[
      colouring.name
    ] ?? `Furthest from ${against.value}, in vehicles`;
  return element(
    "table",
    {},
    element("caption", {}, rows.length ? caption : `${caption}: none`),
    element("tbody", {}, ...rows),
  );
}

function paint() {
  const colouring = day.colourings.find((c) => c.name === colour()) ?? day.colourings[0];
  const priced = day.colourings.some((c) => c.name === "price");
  everPriced ||= priced;
  say(
    day.notice ??
      (colour() === "price" && !priced ? `No link had a price on day ${day.day}, so this is the load.` : ""),
  );
  for (const tab of tabs) {
    const unavailable = tab.value === "price" ? !everPriced : tab.value === "run" && !against.length;
    /** @type {HTMLElement} */ (tab.parentElement).hidden = unavailable && !tab.checked;
  }
  find(section, ".rankings", HTMLElement).replaceChildren(...(view ? [colouring] : day.colourings).map(ranking));
  for (const link of find(section, ".files", HTMLElement).querySelectorAll("a")) {
    const other = colouring.name === "run" ? `&run=${against.value}` : "";
    const figure = colouring.name === "load" ? "map" : `map-${colouring.name}`;
    link.href = `/api/figures/${figure}.${link.dataset.format}?run=${network.run}${other}&days=${day.day}`;
  }

  const closed = day.closed.map((link) => link - 1);
  const changed = day.incidents.filter((i) => !i.closed).map((i) => i.link - 1);
  const key = (/** @type {(Node | string)[]} */ ...parts) => element("span", {}, ...parts);
  const names = (/** @type {number[]} */ links) =>
    links
      .slice(0, 3)
      .map((l) => linkName(network, l))
      .join(", ") + (links.length > 3 ? ` and ${links.length - 3} more` : "");
  find(section, ".legend", HTMLElement).replaceChildren(
    ...(view
      ? [element("b", {}, colouring.title), ...colouring.classes.map((c) => key(swatch(c.colour), c.label))]
      : ["This network has no coordinates, so it has rankings in place of a map."]),
    ...(changed.length ? [key(swatch(halo), `Incident: ${names(changed)}`)] : []),
    ...(closed.length ? [key(element("b", {}, "✕ "), `Closed: ${names(closed)}`)] : []),
  );
  section.dataset.day = String(day.day);
  if (!view) return;

  const strokes = colouring.classes.map((c, i) => ({
    colour: c.colour,
    links: /** @type {number[]} */ ([]),
    rank: Math.abs(i - colouring.neutral),
  }));
  const isClosed = new Set(closed);
  const { vehicles } = day;
  colouring.class.forEach((c, link) => isClosed.has(link) || strokes[c].links.push(link));
  const used = Float64Array.from(vehicles.filter((v) => v > 0)).sort();
  const busy = used[Math.floor(0.9 * used.length)] ?? 1;
  view.weight = (link) => 0.35 + 0.75 * Math.sqrt(Math.min(vehicles[link] / busy, 2));
  view.strokes = [
    { links: changed, colour: halo, extra: 10 },
    ...strokes.sort((a, b) => a.rank - b.rank),
    { links: closed, colour: "#17262b", closed: true },
  ];
  view.draw();
}

/** Shows what the controls say. One day is fetched at a time, so a dragged slider skips those that it has passed. */
async function update() {
  const compares = colour() === "run" || (!view && against.length > 0);
  against.hidden = !compares;
  slider.ariaValueText = find(section, "output", HTMLOutputElement).value = dayName(
    slider.valueAsNumber,
    network.start_date,
  );
  if (loading) return;
  const query = new URLSearchParams({ day: slider.value, ...(compares && { against: against.value }) }).toString();
  if (query === loaded) return paint();
  loading = true;
  try {
    day = await get(`${api}/map?${query}`);
    loaded = query;
    paint();
  } catch (error) {
    return say(`The map could not be loaded. ${/** @type {Error} */ (error).message}`);
  } finally {
    loading = false;
  }
  const otherRun = compares !== !against.hidden || (compares && !loaded.endsWith(`=${against.value}`));
  if (slider.valueAsNumber !== day.day || otherRun) await update();
}

function remember() {
  const address = new URL(location.href);
  const state = {
    day: slider.value === slider.max ? "" : slider.value,
    colour: colour() === "load" ? "" : colour(),
    against: against.hidden ? "" : against.value,
  };
  for (const [key, value] of Object.entries(state)) {
    if (value) address.searchParams.set(key, value);
    else address.searchParams.delete(key);
  }
  history.replaceState(null, "", address);
}

async function begin(/** @type {number} */ days) {
  network = await get(`${api}/network`);
  against.append(...[...new Set([asked.get("against") ?? [], network.others].flat())].map((run) => new Option(run)));
  for (const tab of tabs) tab.checked = tab.value === asked.get("colour") || tab.checked;
  Object.assign(slider, { max: days, value: clamp(Number(asked.get("day")) || days, 1, days) });
  card.classList.toggle("unlocated", !network.plane);
  slider.parentElement?.classList.toggle("dated", Boolean(network.start_date));
  card.hidden = false;
  if (network.plane) {
    view = new NetworkView(find(section, ".canvas", HTMLElement), network, network.plane);
    view.describe = (link) => (day ? describe(link) : []);
  }
  for (const control of [slider, against, ...tabs]) {
    control.addEventListener("input", update);
    control.addEventListener("change", remember);
  }
  await update();
}

/** @type {Promise<void> | undefined} */
let begun;

/** Extends the slider as days are recorded. At its end, it stays there. */
async function follow() {
  const days = Number(find(section, "#recorded", HTMLElement).dataset.days);
  if (!days) return;
  begun ??= begin(days).catch((error) => {
    say(`The map could not be loaded. ${error.message}`);
    begun = undefined;
  });
  await begun;
  if (!begun || days <= Number(slider.max)) return;
  Object.assign(slider, { max: days, value: slider.value === slider.max ? days : slider.value });
  await update();
}

addEventListener("refreshed", follow);
follow();
