/** The pages are built from these elements. A string among the children becomes a text node, never markup. */

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

/** Replaces a node's children. Lists are flattened, and what a failed condition leaves is dropped. */
export function fill(node, ...children) {
  node.replaceChildren(
    ...children.flat(Infinity).filter((child) => child instanceof Node || (child && child !== true)),
  );
  return node;
}

export const paragraph = (...children) => element("p", {}, children);
export const aside = (...children) => element("p", { class: "aside" }, children);
export const list = (items) =>
  items.length > 0 &&
  element(
    "ul",
    {},
    items.map((item) => element("li", {}, item)),
  );
export const link = (href, text, attributes = {}) => element("a", { href, ...attributes }, text);
export const section = (heading, ...children) => element("section", {}, element("h2", {}, heading), children);
export const card = (heading, ...children) =>
  element("section", { class: "card" }, element("h3", {}, heading), children);
export const row = (...children) => element("div", { class: "row" }, children);
export const columns = (...children) => element("div", { class: "columns" }, children);

export function folded(summary, ...children) {
  return element("details", {}, element("summary", {}, summary), children);
}

/** The table scrolls inside its frame, which the keyboard can reach. */
export function table(name, header, rows) {
  const head = element(
    "tr",
    {},
    header.map((text) => element("th", { scope: "col" }, text)),
  );
  const body = rows.map((cells) =>
    element(
      "tr",
      {},
      cells.map((cell) => element("td", {}, cell)),
    ),
  );
  const grid = element("table", {}, element("thead", {}, head), element("tbody", {}, body));
  return element("div", { class: "sheet", tabindex: 0, role: "region", "aria-label": name }, grid);
}

export function keyFigures(figures) {
  const figure = ({ label, value }) =>
    element("div", {}, element("dt", {}, label), element("dd", { class: "value" }, value));
  return element("dl", { class: "key-figures" }, figures.map(figure));
}

/** Screen readers speak this text without moving the focus. */
export function announce(text) {
  document.querySelector("#announcer").textContent = text;
}

export function counted(count, noun) {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
