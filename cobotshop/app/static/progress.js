/** A run that is under way: its live progress, and the button that stops it. */

import * as api from "./api.js";
import { announce, card, element, fill, paragraph } from "./elements.js";
import { button, errorBox, field } from "./forms.js";

const POLL_MS = 400;
const RETRY_MS = 3000;
const PHASES = {
  queued: "Waiting for another search to end",
  preparing: "Getting ready, which can take a few minutes the very first time",
  searching: "Searching",
  writing: "Writing the lists and the report",
};

export function secondsField(value) {
  return field("Search for (seconds)", "time", { type: "number", min: 0.1, step: "any", value, required: true });
}

/** The panel follows the run for as long as it is in the page, and then calls `ended` with the run. */
export function progressPanel(first, ended) {
  const [bar, words, outlet] = [element("progress", { "aria-label": "Progress" }), paragraph(), element("div")];
  const stop = button("Stop and keep the best", () => api.post(["runs", first.id, "stop"]), { "data-focus": true });
  const panel = card(first.name, words, bar, stop, outlet);
  let said = "";

  function show(run) {
    const phase = PHASES[run.status === "queued" ? "queued" : run.phase] ?? PHASES.preparing;
    const searching = run.phase === "searching" && !run.stopped;
    const best = run.best_value?.toLocaleString("en-US", { maximumFractionDigits: 1 });
    const score = best ? ` The best score so far is ${best}; lower is better.` : "";
    words.textContent = searching
      ? `${phase} for ${Math.round(run.seconds)} s.${score}`
      : `${run.stopped ? "Stopping. " : ""}${phase}.`;
    if (searching) bar.value = run.share_done;
    else bar.removeAttribute("value");
    // A screen reader hears each phase and each quarter, not every poll.
    const news = searching ? `${phase}, ${Math.floor(run.share_done * 4) * 25}% done.` : words.textContent;
    if (news !== said) announce((said = news));
  }

  async function poll() {
    if (!panel.isConnected) return;
    try {
      const run = await api.get("runs", first.id);
      if (!panel.isConnected) return;
      fill(outlet);
      if (!api.isUnderWay(run)) return ended(run);
      show(run);
      setTimeout(poll, POLL_MS);
    } catch (error) {
      if (!outlet.hasChildNodes()) fill(outlet, errorBox(error));
      setTimeout(poll, RETRY_MS);
    }
  }

  show(first);
  setTimeout(poll, POLL_MS);
  return panel;
}

/** Says why a run has ended without a result. */
export function failureOf(run) {
  return errorBox(run.error ?? { cause: "the search was stopped before it had a result", cure: "Start it again." });
}
