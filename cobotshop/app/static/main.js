/** Shows the screen that the address names. */

import { addressOf, afresh, here } from "./address.js";
import { element, fill, link, paragraph } from "./elements.js";
import { errorBox } from "./forms.js";
import { adviceScreen } from "./screens/advice.js";
import { planScreen } from "./screens/plan.js";
import { readingScreen } from "./screens/reading.js";
import { scenariosScreen } from "./screens/scenarios.js";
import { shopsScreen } from "./screens/shops.js";

const SCREENS = new Map([
  ["shops", { label: "Shops", build: shopsScreen }],
  ["data", { label: "Data", build: readingScreen }],
  ["plan", { label: "Plan", build: planScreen }],
  ["scenarios", { label: "Scenarios", build: scenariosScreen }],
  ["advice", { label: "Cobot advice", build: adviceScreen }],
]);
const [main, nav] = ["main", "nav"].map((tag) => document.querySelector(tag));
let shown = 0;

function showLinks() {
  const place = here();
  for (const each of nav.children) {
    const { screen } = each.dataset;
    each.ariaCurrent = screen === place.screen ? "page" : null;
    if (place.problem || screen === "shops" || screen === place.screen) each.href = addressOf({ screen });
    else each.removeAttribute("href");
  }
}

async function show() {
  const [place, turn] = [here(), ++shown];
  const { label, build } = SCREENS.get(place.screen) ?? SCREENS.get("shops");
  main.ariaBusy = "true";
  const content = await build(place).catch((error) => [
    element("h1", {}, "This cannot be shown"),
    errorBox(error),
    paragraph(link(addressOf(afresh({ screen: "shops" })), "Go to your shops")),
  ]);
  // The user may have gone elsewhere while this screen was loading.
  if (turn !== shown) return;
  fill(main, content).ariaBusy = null;
  showLinks();
  document.title = `${label} · cobotshop`;
  scrollTo(0, 0);
  const first = main.querySelector("[data-focus]") ?? Object.assign(main.querySelector("h1"), { tabIndex: -1 });
  first.focus();
}

fill(
  nav,
  [...SCREENS].map(([screen, { label }]) => element("a", { "data-screen": screen }, label)),
);
addEventListener("hashchange", show);
addEventListener("noted", showLinks);
// A file that is dropped beside a drop zone would otherwise replace the app.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
show();
