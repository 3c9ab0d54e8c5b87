const FONT = "12px system-ui, sans-serif";
const COLOURS = { ink: "#14212b", soft: "#52606b", line: "#e3e8ec", tint: "#e9f2f9", tag: "#00629b", shade: "#0002" };
const AXIS = "#f3f6f8";
const MARK = "#a63d00";
const FADED = 0.16;
const STRIPE = 0.2;

/** Draws a View. It touches only what is in sight, which keeps large plans fluid. */
class Painter {
  constructor(canvas, view) {
    this.canvas = canvas;
    this.view = view;
    this.pen = canvas.getContext("2d");
  }

  resize(width, height, ratio) {
    const { canvas, pen, view } = this;
    Object.assign(canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
    canvas.style.height = `${height}px`;
    pen.scale(ratio, ratio);
    pen.font = FONT;
    pen.textBaseline = "middle";
    const widest = view.lanes.reduce((most, lane) => Math.max(most, this.widthOf(lane.name) + this.tagWidth(lane)), 0);
    Object.assign(view, { width, height, left: Math.min(widest + 16, width * 0.36, 260) });
  }

  paint() {
    const { pen, view } = this;
    const lanes = view.visibleLanes();
    const ticks = view.clock.ticks(view.from, view.to, Math.max((view.width - view.left) / 90, 2));
    this.fill("#fff", 0, 0, view.width, view.height);
    lanes.forEach((lane) => this.lane(lane));
    pen.save();
    pen.beginPath();
    pen.rect(view.left, AXIS_HEIGHT, view.width, view.height);
    pen.clip();
    for (const { time } of ticks) this.fill(COLOURS.line, Math.round(view.x(time)), 0, 1, view.height);
    for (const lane of lanes) {
      for (const [from, to] of lane.shaded) {
        this.fill(COLOURS.shade, view.x(from), lane.top - view.scroll, (to - from) * view.scale, lane.height);
      }
      for (const bar of lane.bars) if (bar.end >= view.from && bar.start <= view.to) this.bar(bar);
    }
    pen.globalAlpha = 1;
    view.orderBars[view.followed]?.forEach((bar) => this.followed(bar));
    if (view.hovered) this.outline(view.hovered, 2);
    pen.restore();
    this.axis(ticks);
    for (const mark of view.data.marks) if (mark.time >= view.from && mark.time <= view.to) this.mark(mark);
  }

  mark({ time, label }) {
    const x = Math.round(this.view.x(time));
    this.fill(MARK, x, 0, 2, this.view.height);
    this.fill(AXIS, x - 8 - this.widthOf(label), 0, 8 + this.widthOf(label), 18);
    this.write(label, MARK, x - 4 - this.widthOf(label), 11);
  }

  lane(lane) {
    const { view } = this;
    const top = lane.top - view.scroll;
    const middle = top + lane.height / 2;
    if (lane.tag) this.fill(COLOURS.tint, 0, top, view.width, lane.height);
    if (lane.height < 10) return;
    this.fill(COLOURS.line, 0, Math.round(top + lane.height), view.width, 1);
    const tag = this.tagWidth(lane);
    this.write(this.shorten(lane.name, view.left - 14 - tag), COLOURS.ink, 6, middle);
    if (!lane.tag) return;
    this.fill(COLOURS.tag, view.left - tag, middle - 7, tag - 5, 14);
    this.write(lane.tag, "#fff", view.left - tag + 4, middle);
  }

  bar(bar) {
    const { pen, view } = this;
    const { x, y, width, height } = view.box(bar);
    const stripe = height * STRIPE;
    const body = height - stripe;
    pen.globalAlpha = view.isFaded(bar) ? FADED : 1;
    let [at, longest] = [x, { width: -1 }];
    for (const [number, length] of bar.segments) {
      const part = { style: view.data.styles[number], x: at, width: length * view.scale };
      const thickness = part.style.thin ? Math.min(body, 2) : body;
      if (width >= 2) this.fill(part.style.colour, at, y + (body - thickness) / 2, part.width, thickness);
      if (part.width > longest.width && !(part.style.thin && longest.style)) longest = part;
      at += part.width;
    }
    if (width < 2) this.fill(longest.style.colour, x, y, width, body);
    if (width > 4) this.fill("#fff", x + width - 1, y, 1, body);
    bar.flags.forEach((flag, place) => {
      this.fill(view.data.flags[flag].colour, x, y + body - place * stripe, width, stripe);
    });
    if (longest.width > 24 && body >= 11) this.label(bar, longest, y + body / 2 + 0.5);
  }

  label(bar, part, y) {
    const { view } = this;
    const from = Math.max(part.x, view.left) + 3;
    const order = view.data.orders[bar.order];
    const room = part.x + part.width - from - 2;
    const text = [`${order} · ${bar.label}`, order, `${order.split(" ")[0]}…`].find((each) => this.widthOf(each) <= room);
    if (text) this.write(text, part.style.ink, from, y);
  }

  followed(bar) {
    const { pen, view } = this;
    const to = view.box(bar);
    this.outline(bar, 1.25);
    pen.beginPath();
    for (const number of bar.after) {
      const from = view.box(view.bars[number]);
      pen.moveTo(from.x + from.width, from.y + from.height / 2);
      pen.lineTo(to.x, to.y + to.height / 2);
    }
    pen.stroke();
  }

  outline(bar, lineWidth) {
    const { x, y, width, height } = this.view.box(bar);
    const drawn = bar.flags.length ? height : height * (1 - STRIPE);
    Object.assign(this.pen, { lineWidth, strokeStyle: COLOURS.ink }).strokeRect(x, y, width, drawn);
  }

  axis(ticks) {
    const { view } = this;
    this.fill(AXIS, 0, 0, view.width, AXIS_HEIGHT);
    for (const { time, lines } of ticks) {
      const x = Math.round(view.x(time));
      this.fill(COLOURS.soft, x, AXIS_HEIGHT - 16, 1, 16);
      if (lines.some((line) => x + 4 + this.widthOf(line) > view.width)) continue;
      this.write(lines[0], COLOURS.soft, x + 4, 11);
      this.write(lines[1], COLOURS.ink, x + 4, 26);
    }
  }

  fill(colour, x, y, width, height) {
    // Far outside the canvas, its single-precision coordinates go wrong.
    const [from, to] = [Math.max(x, -1), Math.min(x + width, this.view.width + 1)];
    this.pen.fillStyle = colour;
    if (to > from) this.pen.fillRect(from, y, to - from, height);
  }

  write(text, colour, x, y) {
    this.pen.fillStyle = colour;
    this.pen.fillText(text, x, y);
  }

  widthOf(text) {
    return this.pen.measureText(text).width;
  }

  tagWidth(lane) {
    return lane.tag ? this.widthOf(lane.tag) + 13 : 0;
  }

  /** Cuts the middle, because names often differ only in their last figure. */
  shorten(text, room) {
    if (this.widthOf(text) <= room) return text;
    const letters = [...text];
    for (let kept = Math.min(letters.length - 3, 60); kept > 0; kept--) {
      const short = `${letters.slice(0, kept).join("")}…${letters.slice(-2).join("")}`;
      if (this.widthOf(short) <= room) return short;
    }
    return "…";
  }
}
