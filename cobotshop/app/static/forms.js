/** Fields, forms and buttons. Each shows the error of its own action beside itself. */

import { element, fill, row } from "./elements.js";

let fields = 0;

function labelled(label, control, hint) {
  control.id = `field-${++fields}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  const help = hint && element("small", { id: `${control.id}-hint` }, hint);
  return element("div", { class: "field" }, element("label", { for: control.id }, label), control, help);
}

export function field(label, name, { hint, ...attributes } = {}) {
  return labelled(label, element("input", { name, autocomplete: "off", ...attributes }), hint);
}

/** Each option is a name, or a pair of a value and its text. */
export function offer(select, options, chosen) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return fill(
    select,
    pairs.map(([value, text]) => new Option(text, value, false, value === chosen)),
  );
}

export function choice(label, name, options, { hint, value, ...attributes } = {}) {
  return labelled(label, offer(element("select", { name, ...attributes }), options, value), hint);
}

export function errorBox({ place, cause, cure, message }) {
  const parts = Object.entries({ Where: place, What: cause ?? message, "To do": cure }).filter(([, text]) => text);
  const lines = parts.map(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]);
  return element("div", { class: "error", role: "alert" }, element("dl", {}, lines));
}

/** Runs an action once at a time, and puts its error into `outlet`. The control keeps the focus, as it is never disabled. */
export async function attempt(control, outlet, action) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  fill(outlet);
  try {
    await action();
  } catch (error) {
    fill(outlet, errorBox(error)).scrollIntoView({ block: "nearest" });
  } finally {
    control.ariaBusy = null;
  }
}

/** `action` gets the values by name, without those left empty. */
export function form(submit, controls, action, { primary = false } = {}) {
  const outlet = element("div");
  const send = element("button", { class: primary && "primary" }, submit);
  const node = element("form", { "aria-label": submit }, row(controls, send), outlet);
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    const given = [...new FormData(node)].filter(([, value]) => value !== "" && value.name !== "");
    attempt(send, outlet, () => action(Object.fromEntries(given)));
  });
  return node;
}

export function button(text, action, attributes = {}) {
  const outlet = element("div");
  const control = element(
    "button",
    { type: "button", ...attributes, click: () => attempt(control, outlet, action) },
    text,
  );
  return element("div", { class: "action" }, control, outlet);
}

/** Files may be dropped on the zone, or chosen through its field. `action` gets them at once. */
export function dropZone(label, hint, action) {
  const outlet = element("div");
  const zone = element("div", { class: "drop" }, field(label, "file", { type: "file", hint }));
  const input = zone.querySelector("input");
  const take = async ([...files]) => {
    if (files.length) await attempt(zone, outlet, () => action(files));
    // Otherwise the same file, once mended, could not be chosen again.
    input.value = "";
  };
  input.addEventListener("change", () => take(input.files));
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files);
    });
  }
  return element("div", {}, zone, outlet);
}
