// @ts-check
// Draws a road network on a canvas, and lets the reader pan, zoom and pick links with a mouse, fingers or keys.
import { clamp, find, showTip } from "./dom.js";

/**
 * @typedef {{x: number[], y: number[], width: number, height: number, spacing: number}} Plane
 * @typedef {{run: string, start_date?: string, time_unit?: string, nodes: string[], plane?: Plane,
 *   id: string[], name: string[], from: number[], to: number[], others: string[]}} Network Links go by their
 *   position, from 0.
 * @typedef {{links: number[], colour: string, extra?: number, closed?: boolean}} Stroke Links in one colour, and how
 *   many pixels wider than usual.
 * @typedef {{x: number, y: number}} Point
 */

const ink = "#17262b";
const reach = 14; // pixels within which a pointer picks a link
// With more links in sight, a gesture moves the last picture, and the links are drawn again when it pauses.
const manyLinks = 2500;

/** @param {Network} network @param {number} link */
export const linkAddress = (network, link) => `/runs/${network.run}/links/${link + 1}`;

/** @param {Network} network @param {number} link */
export const linkEnds = ({ nodes, from, to }, link) => `${nodes[from[link]]} → ${nodes[to[link]]}`;

/** A link's id, with its street's name if it has one. @param {Network} network @param {number} link */
export const linkName = ({ id, name }, link) => (name[link] ? `${id[link]} (${name[link]})` : id[link]);

export class NetworkView {
  /** What is drawn, from the bottom up. @type {Stroke[]} */
  strokes = [];
  /** A link's width, where 1 is that of a busy one. @type {(link: number) => number} */
  weight = () => 0.4;
  /** The rows of a link's tooltip. @type {(link: number) => [string, string][]} */
  describe = () => [];
  /** Lettered points. @type {{node: number, letter: string}[]} */
  pins = [];

  /** The point of the plane in the middle of the map, and the pixels to a unit of the plane. */
  #view = { x: 0, y: 0, scale: 1 };
  #drawn = { ...this.#view, links: 0 };
  /** The links that "Show all" fits in, or none for the whole network. @type {number[]} */
  #subject = [];
  #moved = false;
  #size = { x: 0, y: 0 };
  #picked = -1;
  #frame = 0;
  #pause = 0;
  /** @type {Map<number, Point>} */
  #pointers = new Map();
  #travel = 0; // pixels since the press

  /** @param {HTMLElement} box as in the template "canvas" @param {Network} network @param {Plane} plane */
  constructor(box, network, plane) {
    this.box = box;
    this.network = network;
    this.plane = plane;
    this.canvas = find(box, "canvas", HTMLCanvasElement);
    this.overlay = find(box, "canvas + canvas", HTMLCanvasElement); // for the picked link alone
    this.tip = find(box, ".tip", HTMLElement);
    this.opener = find(box, ".picked", HTMLAnchorElement);
    new ResizeObserver(() => this.#resize()).observe(box);
    this.#listen();
  }

  /** Shows some links and their surroundings, or the whole network. @param {number[]} links */
  fit(links = this.#subject) {
    const { x, y, width, height, spacing } = this.plane;
    this.#subject = links;
    const nodes = links.flatMap((l) => [this.network.from[l], this.network.to[l]]);
    const extent = (/** @type {number[]} */ of, /** @type {number} */ whole) =>
      links.length
        ? [Math.min(...nodes.map((n) => of[n])) - spacing, Math.max(...nodes.map((n) => of[n])) + spacing]
        : [0, whole];
    const [west, east] = extent(x, width);
    const [south, north] = extent(y, height);
    const scale = Math.min((this.#size.x - 40) / (east - west), (this.#size.y - 40) / (north - south));
    this.#view = { x: (west + east) / 2, y: (south + north) / 2, scale: clamp(scale, 50, 1e6) };
    this.#moved = false;
    this.draw();
  }

  /** Draws all links that are in sight. */
  draw() {
    const pen = this.#clear(this.canvas);
    let links = 0;
    for (const { links: some, colour, extra = 0, closed } of this.strokes) {
      pen.strokeStyle = colour;
      for (const link of some) links += Number(this.#stroke(pen, link, extra, closed));
    }
    Object.assign(pen, { font: "bold 12px sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const { node, letter } of this.pins) {
      const { x, y } = this.#at(node);
      pen.fillStyle = ink;
      pen.beginPath();
      pen.arc(x, y, 10, 0, 2 * Math.PI);
      pen.fill();
      pen.fillStyle = "#fff";
      pen.fillText(letter, x, y + 1);
    }
    this.canvas.style.transform = "";
    this.#drawn = { ...this.#view, links };
    this.pick(this.#picked);
  }

  /**
   * Outlines a link and shows its values, or none for -1.
   * @param {number} link
   * @param {Point} [at] where the tooltip goes
   */
  pick(link, at) {
    const pen = this.#clear(this.overlay);
    const middle = { x: this.#size.x / 2, y: this.#size.y / 2 };
    this.#picked = link;
    this.tip.hidden = this.opener.hidden = true;
    if (link < 0) return;
    const own = this.strokes.filter((stroke) => stroke.links.includes(link)).pop();
    for (const [colour, extra] of /** @type {const} */ ([
      [ink, 5],
      [own?.closed ? "#fff" : (own?.colour ?? "#fff"), 2],
    ])) {
      pen.strokeStyle = colour;
      this.#stroke(pen, link, extra);
    }
    const [a, b, width] = this.#line(link);
    pen.translate(b.x, b.y); // an arrowhead shows the direction
    pen.rotate(Math.atan2(b.y - a.y, b.x - a.x));
    pen.fillStyle = ink;
    pen.fill(new Path2D(`M7 0L-8 ${width / 2 + 7}V${-width / 2 - 7}Z`));
    at ??= { x: clamp((a.x + b.x) / 2, 0, 2 * middle.x), y: clamp((a.y + b.y) / 2, 0, 2 * middle.y) };
    const rows = this.describe(link);
    const id = linkName(this.network, link);
    showTip(this.tip, at, id, [["Nodes", linkEnds(this.network, link)], ...rows]);
    Object.assign(this.opener, {
      hidden: false,
      href: linkAddress(this.network, link),
      textContent: `History of ${id}`,
      ariaLabel: `History of ${id}. ${rows.flat().join(" ")}`,
    });
  }

  #resize() {
    if (!this.box.clientWidth) return;
    this.#size = { x: this.box.clientWidth, y: this.box.clientHeight };
    for (const canvas of [this.canvas, this.overlay]) {
      Object.assign(canvas, { width: this.#size.x * devicePixelRatio, height: this.#size.y * devicePixelRatio });
    }
    if (this.#moved) this.draw();
    else this.fit();
  }

  /** @param {HTMLCanvasElement} canvas */
  #clear(canvas) {
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.#size.x, this.#size.y);
    return pen;
  }

  /** @param {number} node */
  #at(node) {
    const { x, y, scale } = this.#view;
    return {
      x: this.#size.x / 2 + (this.plane.x[node] - x) * scale,
      y: this.#size.y / 2 - (this.plane.y[node] - y) * scale,
    };
  }

  /**
   * Returns the ends of a link's line, which lies to the right of its nodes, its width and its length.
   * @param {number} link
   * @returns {[Point, Point, number, number]}
   */
  #line(link) {
    const a = this.#at(this.network.from[link]);
    const b = this.#at(this.network.to[link]);
    const usual = clamp((this.plane.spacing * this.#view.scale) / 12, 1.3, 8);
    const width = usual * this.weight(link);
    const length = Math.hypot(b.x - a.x, b.y - a.y);
    const aside = (width / 2 + usual / 8) / (length || 1);
    const dx = (a.y - b.y) * aside;
    const dy = (b.x - a.x) * aside;
    return [{ x: a.x + dx, y: a.y + dy }, { x: b.x + dx, y: b.y + dy }, width, length];
  }

  /**
   * Draws a link, and reports whether it is in sight.
   * @param {CanvasRenderingContext2D} pen
   * @param {number} link
   * @param {number} extra
   */
  #stroke(pen, link, extra, closed = false) {
    const [a, b, width] = this.#line(link);
    if (Math.max(a.x, b.x) < -10 || Math.min(a.x, b.x) > this.#size.x + 10) return false;
    if (Math.max(a.y, b.y) < -10 || Math.min(a.y, b.y) > this.#size.y + 10) return false;
    const segment = (/** @type {number[]} */ ...p) => {
      pen.beginPath();
      pen.moveTo(p[0], p[1]);
      pen.lineTo(p[2], p[3]);
      pen.stroke();
    };
    const x = (a.x + b.x) / 2;
    const y = (a.y + b.y) / 2;
    pen.lineWidth = closed ? 2 : width + extra;
    pen.lineCap = extra ? "round" : "butt"; // round ends are slow to draw
    if (closed) pen.setLineDash([3, 3]);
    segment(a.x, a.y, b.x, b.y);
    if (closed) {
      pen.setLineDash([]);
      pen.lineWidth = 2.5;
      for (const rise of [-6, 6]) segment(x - 6, y - rise, x + 6, y + rise);
    }
    return true;
  }

  /**
   * Returns the link nearest to a point, or -1 if none is within some pixels.
   * @param {Point} p
   * @param {number} within
   */
  #nearest(p, within) {
    let nearest = -1;
    for (let link = 0; link < this.network.id.length; link++) {
      const [a, b, , length] = this.#line(link);
      const t = clamp(((p.x - a.x) * (b.x - a.x) + (p.y - a.y) * (b.y - a.y)) / (length * length || 1), 0, 1);
      const distance = Math.hypot(a.x + t * (b.x - a.x) - p.x, a.y + t * (b.y - a.y) - p.y);
      if (distance < within) [nearest, within] = [link, distance];
    }
    return nearest;
  }

  /**
   * Moves the map by some pixels, and zooms it about a point.
   * @param {number} dx
   * @param {number} dy
   * @param {Point} [about]
   */
  #move(dx, dy, factor = 1, about = { x: this.#size.x / 2, y: this.#size.y / 2 }) {
    const old = this.#view;
    const scale = clamp(old.scale * factor, 100, 1e6);
    const shift = 1 / old.scale - 1 / scale;
    this.#view = {
      x: clamp(old.x + (about.x - this.#size.x / 2) * shift - dx / scale, 0, this.plane.width),
      y: clamp(old.y - (about.y - this.#size.y / 2) * shift + dy / scale, 0, this.plane.height),
      scale,
    };
    this.#moved = true;
    if (this.#picked >= 0) this.pick(-1);
    this.#frame ||= requestAnimationFrame(() => {
      const now = this.#view;
      const then = this.#drawn;
      this.#frame = 0;
      clearTimeout(this.#pause);
      if (then.links <= manyLinks) return this.draw();
      const shift = `${(then.x - now.x) * now.scale}px, ${(now.y - then.y) * now.scale}px`;
      this.canvas.style.transform = `translate(${shift}) scale(${now.scale / then.scale})`;
      this.#pause = setTimeout(() => this.draw(), 100);
    });
  }

  #listen() {
    const { box, overlay } = this;
    const point = (/** @type {MouseEvent} */ event) => ({ x: event.offsetX, y: event.offsetY });
    const zoom = (/** @type {number} */ factor) => (factor ? this.#move(0, 0, factor) : this.fit());
    for (const button of box.querySelectorAll("button"))
      button.addEventListener("click", () => zoom(Number(button.dataset.zoom)));
    overlay.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey && !box.matches(":focus-within")) return; // the page scrolls
        event.preventDefault();
        this.#move(0, 0, Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -40, 40) / 150), point(event));
      },
      { passive: false },
    );
    overlay.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      overlay.setPointerCapture(event.pointerId);
      this.#travel = this.#pointers.size ? Infinity : 0;
      this.#pointers.set(event.pointerId, point(event));
    });
    overlay.addEventListener("pointermove", (event) => {
      const from = this.#pointers.get(event.pointerId);
      const to = point(event);
      if (!from) {
        this.pick(this.#nearest(to, reach), to);
        overlay.classList.toggle("over", this.#picked >= 0);
        return;
      }
      this.#pointers.set(event.pointerId, to);
      this.#travel += Math.hypot(to.x - from.x, to.y - from.y);
      const other = [...this.#pointers.values()].find((p) => p !== to); // the second finger stays where it is
      const apart = (/** @type {Point} */ p) => (other ? Math.hypot(p.x - other.x, p.y - other.y) || 1 : 1);
      const share = other ? 0.5 : 1;
      this.#move(
        (to.x - from.x) * share,
        (to.y - from.y) * share,
        apart(to) / apart(from),
        other && { x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 },
      );
    });
    overlay.addEventListener("pointerup", (event) => {
      if (!this.#pointers.delete(event.pointerId) || this.#travel > 6) return;
      this.pick(this.#nearest(point(event), event.pointerType === "mouse" ? reach : 2 * reach), point(event));
      if (event.pointerType === "mouse" && this.#picked >= 0) this.opener.click(); // a finger first gets the values
    });
    overlay.addEventListener("pointercancel", (event) => this.#pointers.delete(event.pointerId));
    box.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.pick(-1));
    box.addEventListener("keydown", (event) => {
      const step = event.shiftKey ? 5 : 40;
      /** @type {Record<string, number[] | undefined>} */
      const pans = { ArrowLeft: [step, 0], ArrowRight: [-step, 0], ArrowUp: [0, step], ArrowDown: [0, -step] };
      const pan = pans[event.key];
      const factor = { "+": 1.6, "=": 1.6, "-": 0.625, 0: 0 }[event.key];
      if (event.target !== box || event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === "Enter" && this.#picked >= 0) return this.opener.click();
      if (event.key === "Escape") return this.pick(-1);
      if (pan) this.#move(pan[0], pan[1]);
      else if (factor !== undefined) zoom(factor);
      else if (event.key !== "Enter") return;
      event.preventDefault();
      this.pick(this.#nearest({ x: this.#size.x / 2, y: this.#size.y / 2 }, Infinity));
    });
  }
}
