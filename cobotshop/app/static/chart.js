/** The report's Gantt chart, in which a lot can also be dragged. `Gantt` comes from the report's own scripts. */

import { aside, element, table } from "./elements.js";

const PIN_COLOUR = "#000";
const SNAP_SECONDS = 900;
// A lot that moves fewer pixels sideways than this is only meant to change its workstation.
const LEAST_SHIFT = 6;
const KEYS = "Keys: + and − zoom, arrows move, 0 shows all, Esc stops following.";

class PinningGantt extends Gantt {
  constructor(root, number, data, pinning) {
    super(root, number, data);
    this.pinning = pinning;
    this.ghost = root.appendChild(element("div", { class: "ghost", hidden: true }));
    this.paint();
  }

  /** The base class paints before `pinning` is set. */
  paint() {
    super.paint();
    const { view, painter } = this;
    for (const pin of this.pinning?.pins ?? []) {
      const bar = view.orderBars[view.data.orders.indexOf(pin.order)]?.find((each) => each.label === pin.task);
      const lane = view.lanes.find((each) => each.name === pin.workstation) ?? bar?.lane;
      const time = pin.start ?? bar?.start;
      if (!lane || !(time >= view.from && time <= view.to) || lane.top < view.scroll + AXIS_HEIGHT) continue;
      painter.fill("#fff", view.x(time) - 7, lane.top - view.scroll, 14, 12);
      painter.fill(PIN_COLOUR, view.x(time) - 1, lane.top - view.scroll, 2, lane.height);
      painter.fill(PIN_COLOUR, view.x(time) - 5, lane.top - view.scroll, 10, 10);
    }
  }

  grab(press) {
    const { view, ghost, pinning } = this;
    const bar = pinning && view.barAt(press.offsetX, press.offsetY);
    if (!bar) return null;
    const lot = { order: view.data.orders[bar.order], task: bar.label };
    pinning.select({ ...lot, workstation: bar.lane.name, start: bar.start });
    const cancel = () => (ghost.hidden = true);
    return {
      cancel,
      move: (event) => this.showGhost(bar, this.target(bar, press, event)),
      drop: (event) => {
        cancel();
        const target = this.target(bar, press, event);
        if (target) pinning.drop({ ...lot, workstation: target.lane.name, start: target.start });
      },
    };
  }

  /** Where the lot would be pinned. Outside the lanes there is no such place, which is the way to give up a drag. */
  target(bar, press, event) {
    const { view } = this;
    const { offsetX: x, offsetY: y } = event;
    if (x < view.left || x > view.width || y < AXIS_HEIGHT || y > view.height) return null;
    const lane = view.lanes.find((each) => y + view.scroll < each.top + each.height) ?? view.lanes.at(-1);
    const shift = event.clientX - press.clientX;
    if (Math.abs(shift) < LEAST_SHIFT) return { lane, start: null };
    const { origin, resolution, secondsPerUnit } = view.data;
    const step = origin === null ? resolution : Math.max(resolution, SNAP_SECONDS / secondsPerUnit);
    const start = Math.max(0, Math.round((bar.start + shift / view.scale) / step) * step);
    // No lot can start while its workstation is closed.
    const closed = lane.shaded.find(([from, to]) => from <= start && start < to);
    return { lane, start: closed ? closed[1] : start };
  }

  showGhost(bar, target) {
    const { view, ghost } = this;
    ghost.hidden = !target;
    if (!target) return;
    const { left, top } = this.canvas.getBoundingClientRect();
    const box = view.box(bar);
    ghost.dataset.place = `${target.lane.name}, ${target.start === null ? "any time" : view.clock.moment(target.start)}`;
    Object.assign(ghost.style, {
      left: `${left + view.x(target.start ?? bar.start)}px`,
      top: `${top + target.lane.top - view.scroll}px`,
      width: `${Math.max(box.width, 4)}px`,
      height: `${target.lane.height}px`,
    });
  }
}

function legend(data, pinning) {
  const entry = (label, colour, shape) => {
    const swatch = element("i", { class: shape });
    swatch.style.background = colour;
    return element("li", {}, swatch, label);
  };
  const used = new Set(data.bars.flatMap((bar) => bar[6].map(([style]) => style)));
  return element(
    "ul",
    { class: "legend" },
    data.styles.map((style, number) => used.has(number) && entry(style.label, style.colour, style.thin && "stripe")),
    data.flags.map((flag) => entry(flag.label, flag.colour, "stripe")),
    data.lanes.some((lane) => lane.shaded.length) && entry("Closed or away", "", "shade"),
    pinning && entry("Pin", PIN_COLOUR, "pin"),
  );
}

/** These are the elements that `Gantt` looks for, as in the report's gantt.html. */
function frame(name, data, pinning) {
  const tool = (text, attributes) => element("button", { type: "button", ...attributes }, text);
  const only = (flag, number) =>
    element("label", {}, element("input", { type: "checkbox", "data-flag": number }), ` ${flag.label} only`);
  const lanes = {
    class: "lanes",
    tabindex: 0,
    role: "img",
    "aria-label": `${name}. Following an order lists its times.`,
  };
  const drag = pinning ? "Drag a lot to pin it, and the background to move." : "Drag to move.";
  return [
    element(
      "div",
      { class: "tools" },
      tool("Zoom in", { "data-zoom": 2 }),
      tool("Zoom out", { "data-zoom": 0.5 }),
      tool("Show all", { class: "reset" }),
      element("label", {}, "Follow one order ", element("input", { type: "search", autocomplete: "off" })),
      element("datalist"),
      data.flags.map(only),
    ),
    element("div", lanes, element("div", { class: "extent" }, element("canvas"))),
    legend(data, pinning),
    element("div", { class: "tip", role: "tooltip", hidden: true }),
    element("p", { class: "aside" }, element("span", { class: "span" })),
    aside(`${drag} Click a lot to follow its order. The wheel zooms. ${KEYS}`),
    element(
      "div",
      { class: "followed", hidden: true },
      element("h3", { "aria-live": "polite" }),
      table("The followed order", ["What", "Where", "From", "To", ...data.factNames, "Notes"], []),
    ),
  ];
}

let charts = 0;

/** The chart measures its frame, so it starts once it is in the page, and closes when it leaves. */
class ChartElement extends HTMLElement {
  connectedCallback() {
    this.gantt = new PinningGantt(this, ++charts, this.data, this.pinning);
  }

  disconnectedCallback() {
    this.gantt.close();
  }
}
customElements.define("gantt-chart", ChartElement);

/** `pinning` has the `pins` to draw, and `select` and `drop`, which get a lot with its place. */
export function chart(name, data, pinning) {
  return Object.assign(element("gantt-chart", {}, frame(name, data, pinning)), { data, pinning });
}
