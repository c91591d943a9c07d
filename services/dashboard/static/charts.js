// @ts-check
// Shows the values of a chart over days under the pointer, and zooms all of a page's charts in on the same days.
// The server draws the charts. For each image it also says where its panels are, and what they hold.
import { amount, clamp, dayName, element, find, get, showTip } from "./dom.js";
import { refresh } from "./live.js";

/**
 * @typedef {{label: string, colour: string, values: (number | null)[], high?: (number | null)[],
 *   marks?: boolean}} Series
 * @typedef {{box: number[], axis: number[], start_date?: string, days: number[][], percent: boolean,
 *   series: Series[]}} Panel
 * @typedef {{width: number, panels: Panel[]}} Values
 * @typedef {{chart: HTMLElement, panel: Panel, scale: number, day: number, y: number}} Place A day in a panel, and a
 *   height in the chart.
 */

const leastDrag = 8; // pixels
const tip = element("div", { className: "tip", role: "status" });
const cursor = element("div", { className: "cursor" });

/** @type {WeakMap<HTMLElement, {source: string, values: Promise<Values>}>} */
const known = new WeakMap();
/** @type {Place | undefined} */
let shown;
/**
 * The pointer's press on a chart, while it lasts.
 * @type {{x: number, place: Promise<Place | undefined>} | undefined}
 */
let press;

/** @param {Event} event */
const chartOf = ({ target }) =>
  /** @type {HTMLElement | null} */ (target instanceof Element ? target.closest(".chart[tabindex]") : null);

/** @param {HTMLElement} chart */
function valuesOf(chart) {
  const source = find(chart, "img", HTMLImageElement).currentSrc;
  let entry = known.get(chart);
  if (entry?.source !== source) {
    const values = get(source.replace(".svg?", ".json?")).catch(() => {
      known.delete(chart);
      return { width: 0, panels: [] };
    });
    entry = { source, values };
    known.set(chart, entry);
  }
  return entry.values;
}

/**
 * Returns the place under a pointer. While a drag lasts, that is in the panel where it began.
 * @param {HTMLElement} chart
 * @param {PointerEvent} event
 * @param {Panel} [panel]
 * @returns {Promise<Place | undefined>}
 */
async function placeAt(chart, { clientX, clientY }, panel) {
  const { width, panels } = await valuesOf(chart);
  const frame = chart.getBoundingClientRect();
  const scale = frame.width / width;
  const x = (clientX - frame.left) / scale;
  const y = (clientY - frame.top) / scale;
  panel ??= panels.find(
    ({ box }) => x > box[0] - 10 && x < box[0] + box[2] + 10 && y > box[1] - 5 && y < box[1] + box[3] + 5,
  );
  if (!panel) return;
  const day = Math.round(panel.axis[0] + ((x - panel.box[0]) / panel.box[2]) * (panel.axis[1] - panel.axis[0]));
  return { chart, panel, scale, day: clamp(day, ...range(panel)), y: y * scale };
}

/** Returns a panel's first and last day. @param {Panel} panel @returns {[number, number]} */
const range = ({ axis }) => [Math.max(1, Math.ceil(axis[0])), Math.floor(axis[1])];

/**
 * Marks a day and lists its values, or marks all days from another.
 * @param {Place | undefined} place
 * @param {number} [from]
 */
function show(place, from) {
  shown = place;
  if (!place) return [tip, cursor].forEach((e) => e.remove());
  const { chart, panel, scale, day, y } = place;
  const { box, axis, days, series, percent, start_date } = panel;
  const left = (/** @type {number} */ d) => scale * (box[0] + ((d - axis[0]) / (axis[1] - axis[0])) * box[2]);
  const other = from ?? day;
  if (tip.parentElement !== chart) chart.append(cursor, tip);
  cursor.style.cssText =
    `left:${left(Math.min(day, other))}px;width:${Math.abs(left(day) - left(other))}px;` +
    `top:${scale * box[1]}px;height:${scale * box[3]}px`;
  if (other !== day)
    return showTip(tip, { x: left(day), y }, `Days ${Math.min(day, other)}–${Math.max(day, other)}`, []);

  const i = days.findIndex(([, last]) => last >= day);
  const write = (/** @type {number} */ value) => (percent ? `${amount(100 * value)}%` : amount(value));
  const heading =
    days[i][0] === days[i][1]
      ? dayName(day, start_date)
      : `${dayName(days[i][0], start_date)}, the mean up to day ${days[i][1]}`;
  showTip(
    tip,
    { x: left(day), y },
    heading,
    series.flatMap(({ label, colour, values, high, marks }) => {
      const value = values[i];
      const top = high?.[i] ?? null;
      return value === null
        ? []
        : [[label, marks ? "" : write(value) + (top === null ? "" : ` to ${write(top)}`), colour]];
    }),
  );
}

/** Shows the days from first to last, or all if there are none. @param {number[]} days */
async function zoom(...days) {
  const address = new URL(location.href);
  if (days.length) address.searchParams.set("zoom", days.join("-"));
  else address.searchParams.delete("zoom");
  if (address.href === location.href) return;
  history.pushState(null, "", address);
  await redraw();
}

async function redraw() {
  show(undefined);
  document.getElementById("figures")?.setAttribute("aria-busy", "true");
  await refresh().catch(() => location.reload());
  document.getElementById("figures")?.removeAttribute("aria-busy");
}

addEventListener("popstate", redraw);
addEventListener("click", ({ target }) => target instanceof Element && target.id === "unzoom" && zoom());
addEventListener("dblclick", (event) => chartOf(event) && zoom());
addEventListener("focusout", (event) => chartOf(event) && !press && show(undefined));
addEventListener("pointercancel", () => show((press = undefined)));

addEventListener("pointerdown", async (event) => {
  const chart = chartOf(event);
  if (!chart || event.button !== 0) return show(undefined);
  chart.setPointerCapture(event.pointerId);
  press = { x: event.clientX, place: placeAt(chart, event) };
  show(await press.place);
});

/** @type {PointerEvent | undefined} */
let latest;
addEventListener("pointermove", async (event) => {
  const chart = chartOf((latest = event));
  const start = await press?.place;
  const place = chart ? await placeAt(chart, event, start?.panel) : undefined;
  if (latest === event && (place || shown)) show(place, press && start?.day);
});

addEventListener("pointerup", async (event) => {
  const dragged = press && Math.abs(event.clientX - press.x) >= leastDrag ? press.place : undefined;
  press = undefined;
  const start = await dragged;
  const end = start && (await placeAt(start.chart, event, start.panel));
  if (start && end && end.day !== start.day) await zoom(Math.min(start.day, end.day), Math.max(start.day, end.day));
});

addEventListener("keydown", async (event) => {
  const chart = chartOf(event);
  const { key } = event;
  if (!chart || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!/^(Arrow(Left|Right)|Home|End|Escape|[-+=0]|Enter)$/.test(key)) return;
  event.preventDefault();
  if (key === "0") return zoom();
  const { width, panels } = await valuesOf(chart);
  if (key === "Escape" || !panels.length) return show(undefined);
  const now = shown?.chart === chart ? shown : undefined;
  const panel = panels[(Math.max(0, now ? panels.indexOf(now.panel) : 0) + Number(key === "Enter")) % panels.length];
  const [first, last] = range(panel);
  const day = now?.day ?? Math.round((first + last) / 2);
  if (/[-+=]/.test(key)) {
    const half = Math.max(1, Math.round((last - first) * (key === "-" ? 1 : 0.25)));
    return zoom(Math.max(key === "-" ? 1 : first, day - half), Math.min(key === "-" ? Infinity : last, day + half));
  }
  const step = (event.shiftKey ? 10 : 1) * (panel.days[0][1] - panel.days[0][0] + 1);
  const scale = chart.clientWidth / width;
  const next = { ArrowLeft: day - step, ArrowRight: day + step, Home: first, End: last }[key] ?? day;
  show({ chart, panel, scale, day: clamp(next, first, last), y: scale * panel.box[1] });
});
