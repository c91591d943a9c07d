// @ts-check
// While <main> has data-live, fetches the page again and swaps in each data-part that has changed.

const interval = 1500;
const focusable = "a, button, input, summary, [tabindex]";

/** Each part as the server last sent it. @type {Map<string, string>} */
const sent = new Map();

/** @param {Document} page */
const parts = (page) => [...page.querySelectorAll("[data-part]")];

/** @param {Document} page */
const isLive = (page) => page.querySelector("main[data-live]") !== null;

/**
 * Replaces a part once its images are ready, and keeps what the reader did to it.
 * @param {Element} fresh
 * @param {() => boolean} wanted false if the reader has zoomed since it was fetched
 */
async function swap(fresh, wanted) {
  const markup = fresh.outerHTML;
  if (sent.get(fresh.id) === markup) return;
  const next = document.importNode(fresh, true);
  await Promise.all([...next.querySelectorAll("img")].map((image) => image.decode()));
  const old = document.getElementById(fresh.id);
  if (!old || !wanted()) return;

  for (const details of next.querySelectorAll("details")) {
    details.open = document.getElementById(details.id)?.hasAttribute("open") ?? false;
  }
  for (const input of next.querySelectorAll("input")) {
    const twin = document.getElementById(input.id);
    if (twin instanceof HTMLInputElement) input.checked = twin.checked;
  }
  const focus = [...old.querySelectorAll(focusable)].findIndex((e) => e === document.activeElement);
  const offsets = [...old.querySelectorAll(".scroll")].map((e) => [e.scrollLeft, e.scrollTop]);
  old.replaceWith(next);
  next.querySelectorAll(".scroll").forEach((e, i) => e.scrollTo(offsets[i]?.[0] ?? 0, offsets[i]?.[1] ?? 0));
  const focused = next.querySelectorAll(focusable)[focus];
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  sent.set(fresh.id, markup);
}

/** @returns {Promise<boolean>} whether more can change */
export async function refresh() {
  const zoom = () => new URLSearchParams(location.search).get("zoom");
  const asked = zoom();
  const response = await fetch(location.href, { headers: { Accept: "text/html" } });
  if (response.status >= 429) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.body.id !== document.body.id) { // the run is gone, a server is back, or the session is over
    location.reload();
    return false;
  }
  await Promise.all(parts(page).map((part) => swap(part, () => zoom() === asked)));
  dispatchEvent(new Event("refreshed"));
  return isLive(page);
}

async function follow() {
  for (const part of parts(document)) sent.set(part.id, part.outerHTML);
  for (let live = isLive(document); live; ) {
    await new Promise((resolve) => setTimeout(resolve, interval));
    while (document.hidden) {
      await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    }
    let away = false;
    try {
      live = await refresh();
    } catch {
      away = true;
    }
    document.getElementById("away")?.toggleAttribute("hidden", !away);
  }
  document.querySelector("main")?.removeAttribute("data-live");
}

follow();
