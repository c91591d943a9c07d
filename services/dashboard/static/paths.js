// @ts-check
// A small map that picks out some links: the one of a link's page, or the paths of the user's day that is open.
import { find, get } from "./dom.js";
import { NetworkView } from "./network.js";

const card = find(document, "#paths", HTMLElement);

/** @param {HTMLElement} path */
const linksOf = (path) => (path.dataset.links ?? "").split(",").map((link) => Number(link) - 1);

/** @param {import("./network.js").Network} network */
function begin(network) {
  if (!network.plane) return;
  const view = new NetworkView(find(card, ".canvas", HTMLElement), network, network.plane);
  const streets = { links: [...network.id.keys()], colour: "#d5dcde" };

  /**
   * Draws paths in their colours, and one of them wider and on top.
   * @param {HTMLElement[]} paths
   * @param {HTMLElement} chosen
   */
  function draw(paths, chosen) {
    const links = linksOf(chosen);
    const stroke = (/** @type {HTMLElement} */ path, extra = 1.5) => ({
      links: linksOf(path),
      colour: path.dataset.colour ?? "",
      extra,
    });
    view.strokes = [
      streets,
      ...paths.map((path) => stroke(path)).reverse(),
      { links, colour: "#fff", extra: 7 },
      stroke(chosen, 4.5),
    ];
    view.pins = [
      { node: network.from[links[0]], letter: "A" },
      { node: network.to[links[links.length - 1]], letter: "B" },
    ];
    view.draw();
  }

  if (card.dataset.links) {
    draw([], card);
    view.fit(linksOf(card));
  }
  for (const day of document.querySelectorAll("details")) {
    const paths = [...day.querySelectorAll("tr")].filter((row) => row.dataset.links); // the first is the one taken
    const open = () => {
      if (!day.open || !paths.length) return;
      find(day, ".why > p", HTMLElement).after(card);
      draw(paths, paths[0]);
      view.fit(paths.flatMap(linksOf));
    };
    day.addEventListener("toggle", open);
    open();
    for (const path of paths) {
      for (const type of ["pointerenter", "focus"]) path.addEventListener(type, () => draw(paths, path));
      path.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && draw(paths, paths[0]));
      path.addEventListener("blur", () => draw(paths, paths[0]));
    }
  }
}

get(`/api/runs/${card.dataset.run}/network`).then(begin, (error) =>
  card.replaceChildren(`The map could not be loaded. ${error.message}`),
);
