"use strict";

const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY, 14 * DAY];
const FIRST_MONDAY = 4 * DAY;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** The least of 1, 2, 5, 10, 20... that is at least `size`. */
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(Math.max(size, 1)));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= size);
}

/** Times as text. Dates are read as UTC, so the reader's time zone never shifts the plan. */
class Clock {
  constructor({ origin, secondsPerUnit, unit }) {
    Object.assign(this, { origin, secondsPerUnit, unit });
  }

  amount(time) {
    return `${time.toLocaleString("en-US", { maximumFractionDigits: 2 })} ${this.unit}`;
  }

  moment(time) {
    if (this.origin === null) return this.amount(time);
    const { day, year, hour } = this.parts(time, this.secondsPerUnit < 60);
    return `${day} ${year}, ${hour}`;
  }

  parts(time, withSeconds) {
    const date = new Date(Math.round(this.origin + time * this.secondsPerUnit) * 1000);
    return {
      day: `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`,
      year: date.getUTCFullYear(),
      hour: date.toISOString().split("T")[1].slice(0, withSeconds ? 8 : 5),
    };
  }

  /** At most `most` round times between two others, each with two lines of text. */
  ticks(from, to, most) {
    const least = (to - from) / most;
    const { step, offset } = this.origin === null ? { step: roundStep(least), offset: 0 } : this.dateStep(least);
    const ticks = [];
    for (let index = Math.ceil((from + offset) / step - 1e-9); index * step - offset <= to; index++) {
      const time = index * step - offset + 0; // adding 0 turns -0 into 0
      ticks.push({ time, lines: this.tickText(time, step * this.secondsPerUnit) });
    }
    return ticks;
  }

  dateStep(least) {
    const seconds = Math.max(least, 1) * this.secondsPerUnit;
    const step = CLOCK_STEPS.find((size) => size >= seconds) ?? 28 * DAY * roundStep(seconds / (28 * DAY));
    return { step: step / this.secondsPerUnit, offset: ((this.origin - FIRST_MONDAY) % step) / this.secondsPerUnit };
  }

  tickText(time, stepSeconds) {
    if (this.origin === null) return ["", this.amount(time)];
    const { day, year, hour } = this.parts(time, stepSeconds < 60);
    return stepSeconds < DAY ? [day, hour] : [`${year}`, day];
  }
}
