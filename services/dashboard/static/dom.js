// @ts-check
// What the other scripts share. Text always enters a page as text, never as markup.

/**
 * Returns the first element that matches, which must exist and be of the type.
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 */
export function find(parent, selector, type) {
  const found = parent.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page lacks ${selector}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/** Returns a small sample of a colour. @param {string} colour */
export function swatch(colour) {
  const sample = element("span", { className: "key" });
  sample.style.background = colour;
  return sample;
}

/** Fetches an answer of the JSON API, and throws its reason if it is a refusal. @param {string} address */
export async function get(address) {
  const response = await fetch(address);
  const answer = await response.json();
  if (response.status !== 200) throw new Error(answer.reason);
  return answer;
}

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** Writes three significant digits, or a whole number from 100. @param {number} x */
export const amount = (x) => (Math.abs(x) >= 100 ? whole : threeDigits).format(x);

/** @param {number} x @param {number} least @param {number} most */
export const clamp = (x, least, most) => Math.min(Math.max(x, least), most);

/** Writes a day's number, and its date if day 1 has one. @param {number} day @param {string | undefined} start */
export function dayName(day, start) {
  if (!start) return `Day ${day}`;
  const date = new Date(Date.parse(start) + (day - 1) * 86400000);
  const written = date.toLocaleDateString("en-GB", {
    timeZone: "UTC",
    weekday: "short",
    day: "numeric",
    month: "short",
    year: "numeric",
  });
  return `Day ${day} · ${written}`;
}

/**
 * Fills a tooltip, and puts it beside a point of its parent without leaving the parent's sides.
 * @param {HTMLElement} tip
 * @param {{x: number, y: number}} at
 * @param {string} heading
 * @param {[label: string, value: string, colour?: string][]} rows
 */
export function showTip(tip, at, heading, rows) {
  tip.replaceChildren(
    element("b", {}, heading),
    ...rows.map(([label, value, colour]) =>
      element("div", {}, element("span", {}, colour ? swatch(colour) : "", label), element("span", {}, value)),
    ),
  );
  tip.hidden = false;
  const { clientWidth, clientHeight } = /** @type {HTMLElement} */ (tip.parentElement);
  const left = at.x + 16 + tip.offsetWidth > clientWidth ? at.x - 16 - tip.offsetWidth : at.x + 16;
  const top = at.y + 16 + tip.offsetHeight > clientHeight ? at.y - 16 - tip.offsetHeight : at.y + 16;
  tip.style.translate = `${Math.max(0, left)}px ${Math.max(0, top)}px`;
}
