/** The shop with the planner's changes. Each change makes a new problem on the server, so it can be undone. */

import { note } from "../address.js";
import * as api from "../api.js";
import { announce } from "../elements.js";

export class Draft {
  /** `planned` is the problem of the plan on the screen. */
  constructor(problem, planned) {
    Object.assign(this, { problem, planned, watchers: [], turn: Promise.resolve() });
  }

  /** The changes that the plan on the screen does not have yet, in words. */
  get unplanned() {
    return this.problem.changes.slice(this.planned.changes.length);
  }

  /** Calls `watcher` now, and after each change. */
  watch(watcher) {
    this.watchers.push(watcher);
    watcher(this.problem);
  }

  tell() {
    for (const watcher of this.watchers) watcher(this.problem);
  }

  async change(edit) {
    await this.#become(() => api.post(["problems", this.problem.id, "derive"], { changes: [edit] }));
    announce(`${this.problem.changes.at(-1)}. Replan to apply it.`);
  }

  async undo() {
    const undone = this.problem.changes.at(-1);
    await this.#become(() => api.get("problems", this.problem.parent));
    announce(`Undone: ${undone}.`);
  }

  /** Changes take turns, because two that start from the same problem would lose one of them. */
  #become(request) {
    const done = this.turn.then(async () => {
      this.problem = await request();
      note({ problem: this.problem.id });
      this.tell();
    });
    this.turn = done.catch(() => {});
    return done;
  }
}
