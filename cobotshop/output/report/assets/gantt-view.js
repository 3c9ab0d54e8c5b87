const AXIS_HEIGHT = 36;
const RIGHT_MARGIN = 10;
// However many slots a lane has, it is at most this many single lanes high.
const TALLEST_LANE = 4;

/** The chart's data and what is shown of it. Positions are CSS pixels on the canvas. */
class View {
  constructor(data) {
    this.data = data;
    this.clock = new Clock(data);
    this.lanes = data.lanes.map((lane) => ({ ...lane, bars: [], rows: 1 }));
    this.orderBars = data.orders.map(() => []);
    this.bars = data.bars.map(([lane, row, order, label, start, end, segments, flags, facts, after]) => (
      { lane: this.lanes[lane], row, order, label, start, end, segments, flags, facts, after }
    ));
    this.horizon = Math.max(data.resolution, ...data.marks.map((mark) => mark.time));
    for (const bar of this.bars) {
      bar.lane.bars.push(bar);
      bar.lane.rows = Math.max(bar.lane.rows, bar.row + 1);
      this.orderBars[bar.order].push(bar);
      this.horizon = Math.max(this.horizon, bar.end);
    }
    this.from = 0;
    this.to = this.horizon;
    this.scroll = 0;
    this.followed = -1;
    this.hovered = null;
    this.onlyFlags = [];
    this.stackLanes();
  }

  /** Give each lane its place, squeezed into `room` pixels if need be. */
  stackLanes(room = Infinity) {
    const sizes = this.lanes.map((lane) => Math.min(1 + (lane.rows - 1) * 0.7, TALLEST_LANE));
    const total = sizes.reduce((sum, size) => sum + size, 0);
    const single = Math.min(total > 24 ? 20 : 30, room / total);
    this.extent = AXIS_HEIGHT;
    this.lanes.forEach((lane, number) => {
      lane.top = this.extent;
      lane.height = sizes[number] * single;
      this.extent += lane.height;
    });
  }

  get scale() {
    return (this.width - this.left - RIGHT_MARGIN) / (this.to - this.from);
  }

  x(time) {
    return this.left + (time - this.from) * this.scale;
  }

  timeAt(x) {
    return this.from + (x - this.left) / this.scale;
  }

  box(bar) {
    const { top, height, rows } = bar.lane;
    const margin = Math.min(2, height / 10);
    const pitch = (height - 2 * margin) / rows;
    return {
      x: this.x(bar.start),
      y: top + margin + bar.row * pitch - this.scroll,
      width: Math.max((bar.end - bar.start) * this.scale, 1),
      height: Math.max(pitch - (rows > 1 && pitch > 4 ? 1 : 0), 1),
    };
  }

  visibleLanes() {
    const [top, bottom] = [this.scroll + AXIS_HEIGHT, this.scroll + this.height];
    return this.lanes.filter((lane) => lane.top + lane.height > top && lane.top < bottom);
  }

  isFaded(bar) {
    if (this.followed >= 0 && bar.order !== this.followed) return true;
    return this.onlyFlags.some((flag) => !bar.flags.includes(flag));
  }

  /** The nearest bar within a few pixels, so that even a hairline can be pointed at. */
  barAt(x, y) {
    if (x < this.left || y < AXIS_HEIGHT) return null;
    const lane = this.lanes.find((each) => y + this.scroll < each.top + each.height);
    let [nearest, least] = [null, 3];
    for (const bar of lane?.bars ?? []) {
      const box = this.box(bar);
      const distance = Math.max(box.x - x, x - box.x - box.width, box.y - y, y - box.y - box.height, 0);
      if (distance < least) [nearest, least] = [bar, distance];
    }
    return nearest;
  }

  show(from, span) {
    this.from = Math.max(0, Math.min(from, this.horizon - span));
    this.to = this.from + span;
  }

  /** The time `anchor` stays where it is. */
  zoom(factor, anchor = (this.from + this.to) / 2) {
    const before = this.to - this.from;
    const span = Math.min(this.horizon, Math.max(before / factor, 2 * this.data.resolution));
    this.show(anchor - ((anchor - this.from) * span) / before, span);
  }

  pan(pixels) {
    this.show(this.from + pixels / this.scale, this.to - this.from);
  }
}
