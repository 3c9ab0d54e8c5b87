/** A shop's times in fields and in text: dates if it has a start, and else numbers of its unit. */

import { field } from "./forms.js";

export class Times {
  constructor({ start, timezone, time_unit: unit, seconds_per_unit: secondsPerUnit }) {
    this.dated = Boolean(start);
    this.clock = new Clock({ origin: null, secondsPerUnit, unit, zone: timezone });
    if (!start) return;
    const reading = Date.parse(`${start}Z`) / 1000;
    this.clock.origin = reading - this.clock.ahead(reading - this.clock.ahead(reading));
  }

  /** The value that a field of `this.field` has for a time. */
  value(time) {
    return this.dated
      ? new Date(Math.ceil(this.clock.reading(time) / 60 - 1e-6) * 60000).toISOString().slice(0, 16)
      : `${time}`;
  }

  field(label, name, attributes = {}) {
    if (this.dated) return field(label, name, { type: "datetime-local", ...attributes });
    return field(`${label} (${this.clock.unit} from the start)`, name, {
      ...attributes,
      type: "number",
      min: 0,
      step: "any",
    });
  }

  day(time) {
    if (!this.dated) return `Day ${Math.floor((time * this.clock.secondsPerUnit) / DAY) + 1}`;
    const { day, year } = this.clock.parts(time);
    return `${day} ${year}`;
  }

  /** The present time, which is negative before the shop's start and in a shop without one. */
  now() {
    const instant = Date.now() / 1000;
    const ahead = this.clock.zone ? this.clock.ahead(instant) : -60 * new Date().getTimezoneOffset();
    return this.dated ? this.clock.timeOf(instant + ahead) : -1;
  }
}
