/** This screen makes a plan, shows it, and takes the planner's changes to it. */

import { go } from "../address.js";
import * as api from "../api.js";
import { announce, aside, columns, element, paragraph, section } from "../elements.js";
import { Draft } from "../plan/draft.js";
import { breakdown, rushOrder, whatHappened } from "../plan/news.js";
import { pins } from "../plan/pins.js";
import { changesByDate, downloads, figuresOf, headline, lateOrders, remarks } from "../plan/result.js";
import { schedule } from "../plan/schedule.js";
import { planForm, replanner } from "../plan/searches.js";
import { failureOf, progressPanel } from "../progress.js";
import { Times } from "../times.js";

/** A search that fails leaves the old plan and the changes as they were, so that the user can mend them. */
const showing = (run) => ({ run: run.id, problem: run.problem, pending: null, at: null, progress: null, file: null });

export async function planScreen(place) {
  const load = (table, id) => id && api.get(table, id);
  const [problem, run, pending] = await Promise.all([
    api.get("problems", place.problem),
    load("runs", place.run),
    load("runs", place.pending),
  ]);
  if (pending && (api.isUnderWay(pending) || api.hasPlan(pending))) {
    const ended = (last) => go(api.hasPlan(last) ? showing(last) : {}, { replace: true });
    return [element("h1", {}, `Planning ${problem.name}`), progressPanel(pending, ended)];
  }
  const failure = pending ? failureOf(pending) : run?.error && failureOf(run);
  if (!run) {
    const help = paragraph(
      `${problem.size}. The search decides where the cobots stand, and when and where each lot is made.`,
    );
    return [element("h1", {}, `Plan ${problem.name}`), failure, help, planForm(new Draft(problem, problem))];
  }

  const [result, planned] = await Promise.all([api.get("runs", run.id, "result"), api.get("problems", run.problem)]);
  const draft = new Draft(problem, planned);
  announce(
    `${run.name}. ${figuresOf(result)
      .map(({ label, value }) => `${label}: ${value}.`)
      .join(" ")}`,
  );
  const top = [
    element("div", { class: "title" }, element("h1", {}, `${problem.name}: ${run.name}`), downloads(run)),
    failure,
    remarks(run, result),
    headline(result),
  ];
  const again = section(
    "Plan from the beginning",
    aside("This makes a new scenario, which keeps the pins but nothing else of this plan."),
    planForm(draft, run),
  );
  if (!problem.orders) return [top, await schedule(run, result), again];

  const times = new Times(problem);
  const [pinned, replan] = [pins(draft, times), replanner(draft, times, run, result)];
  return [
    top,
    await schedule(run, result, pinned.pinning),
    pinned.outlet,
    changesByDate(result, times),
    section(
      "Adjust",
      replan.card,
      columns(pinned.card, rushOrder(draft, times, replan), breakdown(draft, times, replan), whatHappened(draft)),
    ),
    lateOrders(result),
    again,
    replan.reminder,
  ];
}
