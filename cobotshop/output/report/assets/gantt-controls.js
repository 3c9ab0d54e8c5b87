const PRINT_SIZE = { width: 900, height: 1050 };
const MOST_ROWS = 500;
// A press that moves fewer pixels than this is a click.
const CLICK_DISTANCE = 5;

/** Joins one chart's elements to its View. Names reach the page only as textContent or values, never as markup. */
class Gantt {
  constructor(root, number, data = JSON.parse(root.querySelector("script").textContent)) {
    this.find = (selector) => root.querySelector(selector);
    this.view = new View(data);
    this.closing = new AbortController();
    [this.canvas, this.frame, this.tip, this.search] = ["canvas", ".lanes", ".tip", "[type=search]"].map(this.find);
    this.painter = new Painter(this.canvas, this.view);
    this.fit();
    this.watchTools(root, number);
    this.watchPointer();
    this.watchWheel();
    this.watchKeys();
    this.frame.addEventListener("scroll", () => this.moved());
    this.watchWindow("resize", () => this.fit());
    this.watchWindow("beforeprint", () => this.fitPaper());
    this.watchWindow("afterprint", () => this.fit());
  }

  watchWindow(type, listener, options = {}) {
    addEventListener(type, listener, { ...options, signal: this.closing.signal });
  }

  /** A page that replaces its charts calls this, so that the window lets go of the old one. */
  close() {
    this.closing.abort();
  }

  /** The app's chart lets a press take hold of a bar, by returning `{ move, drop, cancel }`. Here every drag pans. */
  grab() {
    return null;
  }

  fit() {
    this.view.stackLanes();
    this.find(".extent").style.height = `${this.view.extent}px`;
    this.painter.resize(this.frame.clientWidth, this.frame.clientHeight, devicePixelRatio);
    this.paint();
  }

  fitPaper() {
    this.view.stackLanes(PRINT_SIZE.height);
    this.frame.scrollTop = 0;
    this.painter.resize(PRINT_SIZE.width, this.view.extent, 2);
    this.paint();
  }

  paint() {
    const { view } = this;
    view.scroll = this.frame.scrollTop;
    this.painter.paint();
    const { resolution } = view.data;
    const [from, to] = [view.from, view.to].map((time) => view.clock.moment(Math.round(time / resolution) * resolution));
    const [shown, all] = [view.visibleLanes().length, view.lanes.length];
    const more = shown < all ? ` ${shown} of ${all} lanes are in view; drag or scroll for the others.` : "";
    this.find(".span").textContent = `Showing ${from} to ${to}.${more}`;
  }

  /** However many events arrive, paint once a frame. */
  repaint() {
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.paint());
  }

  moved() {
    this.hover(null);
    this.repaint();
  }

  showAll() {
    this.view.show(0, this.view.horizon);
    this.moved();
  }

  watchTools(root, number) {
    const { view, search } = this;
    for (const button of root.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => {
        view.zoom(Number(button.dataset.zoom));
        this.moved();
      });
    }
    this.find(".reset").addEventListener("click", () => {
      this.pick(-1);
      this.showAll();
    });
    for (const box of root.querySelectorAll("[data-flag]")) {
      box.addEventListener("change", () => {
        view.onlyFlags = [...root.querySelectorAll("[data-flag]:checked")].map((each) => Number(each.dataset.flag));
        this.repaint();
      });
    }
    const list = Object.assign(this.find("datalist"), { id: `gantt-orders-${number}` });
    for (const order of view.data.orders) list.append(new Option("", order));
    search.setAttribute("list", list.id);
    search.addEventListener("input", () => {
      this.follow(this.orderCalled(search.value));
      this.revealFollowed();
    });
  }

  /** The order with that very name, or else the only one that contains it; -1 if there is none. */
  orderCalled(text) {
    const { orders } = this.view.data;
    if (!text || orders.includes(text)) return orders.indexOf(text);
    const matches = orders.filter((order) => order.toLowerCase().includes(text.toLowerCase()));
    return matches.length === 1 ? orders.indexOf(matches[0]) : -1;
  }

  watchPointer() {
    const { canvas, view } = this;
    let drag = null;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      drag = { x: event.clientX, y: event.clientY, distance: 0, held: this.grab(event) };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!drag) return this.hover(view.barAt(event.offsetX, event.offsetY), event);
      const [across, down] = [drag.x - event.clientX, drag.y - event.clientY];
      drag = { ...drag, x: event.clientX, y: event.clientY, distance: drag.distance + Math.hypot(across, down) };
      if (!drag.held) {
        view.pan(across);
        this.frame.scrollTop += down;
      } else if (drag.distance >= CLICK_DISTANCE) drag.held.move(event);
      this.moved();
    });
    canvas.addEventListener("pointerup", (event) => {
      if (drag && drag.distance < CLICK_DISTANCE) {
        const bar = view.barAt(event.offsetX, event.offsetY);
        this.pick(bar && bar.order !== view.followed ? bar.order : -1);
        this.hover(bar, event);
      } else drag?.held?.drop(event);
      drag = null;
    });
    canvas.addEventListener("pointercancel", () => {
      drag?.held?.cancel();
      drag = null;
    });
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.hover(null));
    this.watchWindow("scroll", () => this.hover(null));
  }

  /** The wheel still scrolls over the names, when all is shown, and while the page is moving past the chart. */
  watchWheel() {
    const { view } = this;
    let lastElsewhere = -Infinity;
    const turn = (event) => {
      const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      const pixels = (sideways ? event.deltaX || event.deltaY : event.deltaY) * (event.deltaMode ? 30 : 1);
      const allShown = view.to - view.from >= view.horizon;
      const passing = event.timeStamp - lastElsewhere < 250;
      if (event.target !== this.canvas || passing) {
        lastElsewhere = event.timeStamp;
      } else if (event.offsetX >= view.left && !(allShown && pixels > 0)) {
        event.preventDefault();
        if (sideways) view.pan(pixels);
        else view.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), view.timeAt(event.offsetX));
        this.moved();
      }
    };
    this.watchWindow("wheel", turn, { passive: false });
  }

  watchKeys() {
    const { view } = this;
    const actions = {
      "+": () => view.zoom(2),
      "=": () => view.zoom(2),
      "-": () => view.zoom(0.5),
      0: () => this.showAll(),
      ArrowLeft: () => view.pan(-100),
      ArrowRight: () => view.pan(100),
      Escape: () => this.pick(-1),
    };
    this.frame.addEventListener("keydown", (event) => {
      if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      actions[event.key]();
      this.moved();
    });
  }

  hover(bar, event) {
    const { view, tip } = this;
    if (bar !== view.hovered) this.repaint();
    view.hovered = bar;
    tip.hidden = !bar;
    if (!bar) return;
    const lines = [
      `${view.data.orders[bar.order]} · ${bar.label}`,
      bar.lane.tag ? `${bar.lane.name} (${bar.lane.tag})` : bar.lane.name,
      `From ${view.clock.moment(bar.start)}`,
      `To ${view.clock.moment(bar.end)}`,
      ...[...this.lengthsByStyle(bar)].map(([style, length]) => `${view.data.styles[style].label}: ${view.clock.amount(length)}`),
      ...bar.facts.map((value, number) => value && `${view.data.factNames[number]}: ${value}`),
      this.flagsOf(bar),
    ];
    tip.textContent = lines.filter(Boolean).join("\n");
    const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${below ? event.clientY + 16 : Math.max(0, event.clientY - tip.offsetHeight - 10)}px`;
  }

  lengthsByStyle(bar) {
    return bar.segments.reduce((sums, [style, length]) => sums.set(style, (sums.get(style) ?? 0) + length), new Map());
  }

  flagsOf(bar) {
    return bar.flags.map((flag) => this.view.data.flags[flag].label).join(", ");
  }

  pick(order) {
    this.search.value = this.view.data.orders[order] ?? "";
    this.follow(order);
  }

  follow(order) {
    const { view } = this;
    view.followed = order;
    this.find(".followed").hidden = order < 0;
    this.repaint();
    if (order < 0) return;
    const bars = [...view.orderBars[order]].sort((one, other) => one.start - other.start);
    const cut = bars.length > MOST_ROWS ? ` (the first ${MOST_ROWS} of ${bars.length} bars)` : "";
    this.find(".followed h3").textContent = `Following ${view.data.orders[order]}${cut}`;
    const body = this.find(".followed tbody");
    body.replaceChildren();
    for (const bar of bars.slice(0, MOST_ROWS)) {
      const row = body.insertRow();
      const times = [bar.start, bar.end].map((time) => view.clock.moment(time));
      const facts = view.data.factNames.map((_, number) => bar.facts[number] ?? "");
      for (const text of [bar.label, bar.lane.name, ...times, ...facts, this.flagsOf(bar)]) {
        row.insertCell().textContent = text;
      }
    }
  }

  revealFollowed() {
    const { view } = this;
    const bars = view.orderBars[view.followed];
    if (!bars?.length) return;
    if (bars.some((bar) => bar.start < view.from || bar.end > view.to)) this.showAll();
    this.frame.scrollTop = bars.reduce((top, bar) => Math.min(top, bar.lane.top), Infinity) - AXIS_HEIGHT;
  }
}

document.querySelectorAll(".gantt").forEach((root, number) => new Gantt(root, number));
