"use strict";

const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
const FIRST_MONDAY = 4 * DAY;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** The least of ...0.5, 1, 2, 5, 10, 20... that is at least `size`. */
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= size);
}

/** Times as text. Dates are those of the shop's zone, or else UTC, so the reader's own never shifts the plan. */
class Clock {
  constructor({ origin, secondsPerUnit, unit, resolution, zone }) {
    Object.assign(this, { origin, secondsPerUnit, unit, resolution });
    this.zone = zone && new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset" });
  }

  /** The seconds by which the shop's clocks are ahead of UTC at an instant. */
  ahead(instant) {
    const found = this.zone && /GMT([+-])(\d+):(\d+)/.exec(this.zone.format(instant * 1000));
    return found ? Number(`${found[1]}1`) * (found[2] * 3600 + found[3] * 60) : 0;
  }

  /** What the shop's clocks show at a time, in seconds from 1970. */
  reading(time) {
    const instant = this.origin + time * this.secondsPerUnit;
    return instant + this.ahead(instant);
  }

  timeOf(reading) {
    return (reading - this.ahead(reading - this.ahead(reading)) - this.origin) / this.secondsPerUnit;
  }

  /** A plan with dates has its lengths in hours from two hours on, and in minutes or less below that. */
  amount(time) {
    const seconds = time * this.secondsPerUnit;
    let [size, unit] = [time, this.unit];
    if (this.origin !== null && seconds >= 7200) [size, unit] = [seconds / 3600, "h"];
    else if (this.origin !== null && this.secondsPerUnit > 60) [size, unit] = [seconds / 60, "min"];
    return `${size.toLocaleString("en-US", { maximumFractionDigits: size < 1 ? 4 : 2 })} ${unit}`;
  }

  moment(time) {
    if (this.origin === null) return this.amount(time);
    const { day, year, hour } = this.parts(time, this.secondsPerUnit < 60);
    return `${day} ${year}, ${hour}`;
  }

  parts(time, withSeconds) {
    const date = new Date(Math.round(this.reading(time)) * 1000);
    return {
      day: `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`,
      year: date.getUTCFullYear(),
      hour: date.toISOString().split("T")[1].slice(0, withSeconds ? 8 : 5),
    };
  }

  /** At most `most` round times between two others, each with two lines of text. */
  ticks(from, to, most) {
    const least = Math.max((to - from) / most, this.resolution);
    const dated = this.origin !== null;
    const step = dated ? this.dateStep(least * this.secondsPerUnit) : roundStep(least);
    const [first, last] = [from, to].map((time) => (dated ? this.reading(time) - FIRST_MONDAY : time));
    const ticks = [];
    for (let index = Math.ceil(first / step - 1e-9); index * step <= last; index++) {
      const time = dated ? this.timeOf(index * step + FIRST_MONDAY) : index * step + 0; // adding 0 turns -0 into 0
      // The hour that the clocks skip in spring has no time of its own.
      if (time !== ticks.at(-1)?.time) ticks.push({ time, lines: this.tickText(time, step) });
    }
    return ticks;
  }

  dateStep(seconds) {
    return CLOCK_STEPS.find((size) => size >= seconds) ?? 28 * DAY * roundStep(Math.max(seconds / (28 * DAY), 1));
  }

  tickText(time, stepSeconds) {
    if (this.origin === null) return ["", this.amount(time)];
    const { day, year, hour } = this.parts(time, stepSeconds < 60);
    return stepSeconds < DAY ? [day, hour] : [`${year}`, day];
  }
}
