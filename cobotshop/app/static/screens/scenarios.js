/** Every plan of a shop is a scenario. This screen names them, and sets two side by side. */

import { addressOf, afresh, go, note } from "../address.js";
import * as api from "../api.js";
import { announce, aside, counted, element, fill, folded, link, list, paragraph, section, table } from "../elements.js";
import { attempt, button, choice } from "../forms.js";
import { figuresOf, lateOrders } from "../plan/result.js";
import { schedule } from "../plan/schedule.js";

const STATES = { queued: "waiting", running: "searching", done: "done", failed: "failed", interrupted: "cut off" };

function scenarioRow(run, problem, place, renamed) {
  const outlet = element("div");
  const input = element("input", { value: run.name, maxlength: 200, "aria-label": `Name of ${run.name}` });
  const rename = async () => {
    run.name = (await api.rename("runs", run.id, input.value.trim() || run.name)).name;
    announce(`The scenario is now called ${run.name}.`);
    renamed(run);
  };
  input.addEventListener("change", () => attempt(input, outlet, rename));
  const erase = async () => {
    if (!confirm(`Delete ${run.name}?`)) return;
    await api.remove("runs", run.id);
    go(Object.fromEntries(Object.entries(place).map(([name, value]) => [name, value === run.id ? null : value])), {
      replace: true,
    });
  };
  const address = addressOf(
    afresh({ screen: "plan", problem: run.problem, [api.hasPlan(run) ? "run" : "pending"]: run.id }),
  );
  return [
    [input, outlet],
    STATES[run.status],
    problem.changes.length ? folded(counted(problem.changes.length, "change"), list(problem.changes)) : "none",
    link(address, "Open", { "aria-label": `Open ${run.name}` }),
    button("Delete", erase, { "aria-label": `Delete ${run.name}` }),
  ];
}

async function sideBySide(runs, problemOf) {
  const results = await Promise.all(runs.map((run) => api.get("runs", run.id, "result")));
  const charts = await Promise.all(runs.map((run, side) => schedule(run, results[side])));
  const figures = results.map(figuresOf);
  const labels = new Set(figures.flat().map(({ label }) => label));
  const cell = (figure) => (figure ? [figure.value, figure.note && ` (${figure.note})`] : "–");
  const rows = [...labels].map((label) => [
    label,
    ...figures.map((own) => cell(own.find((each) => each.label === label))),
  ]);
  rows.push(["Changes to the shop", ...runs.map((run) => list(problemOf(run).changes) || "none")]);
  const sides = runs.map((run, side) =>
    element("div", {}, element("h3", {}, run.name), charts[side], lateOrders(results[side])),
  );
  return [
    table("Comparison", ["Figure", ...runs.map(({ name }) => name)], rows),
    element("div", { class: "columns side-by-side" }, sides),
  ];
}

/** Both charts show the same stretch of time at first, so that their bars can be compared. */
function alignCharts(node) {
  const charts = [...node.querySelectorAll("gantt-chart")].map(({ gantt }) => gantt).filter(Boolean);
  const horizon = Math.max(...charts.map(({ view }) => view.horizon));
  for (const gantt of charts) {
    gantt.view.horizon = horizon;
    gantt.showAll();
  }
}

export async function scenariosScreen(place) {
  const shop = await api.shopOf(await api.get("problems", place.problem));
  const problemOf = (run) => shop.problems.find(({ id }) => id === run.problem);
  const [runs, plans] = [shop.runs.filter(({ kind }) => kind !== "advise"), shop.runs.filter(api.hasPlan)];
  const heading = element("h1", {}, `Scenarios of ${shop.problems[0].name}`);
  if (!runs.length)
    return [heading, paragraph("There is none yet. ", link(addressOf({ screen: "plan" }), "Make a plan"), " first.")];

  const [comparison, outlet] = [element("div"), element("div")];
  const options = plans.map(({ id, name }) => [id, name]);
  const choices = [
    choice("On the left", "left", options, { value: place.left ?? plans[1]?.id }),
    choice("On the right", "right", options, { value: place.right ?? plans[0]?.id }),
  ];
  const selects = choices.map((each) => each.querySelector("select"));
  const chosen = () => selects.map(({ value }) => plans.find(({ id }) => id === value));
  const compare = () =>
    attempt(element("span"), outlet, async () => {
      const wanted = chosen();
      const content = await sideBySide(wanted, problemOf);
      if (chosen().every((run, side) => run === wanted[side])) alignCharts(fill(comparison, content));
    });
  for (const select of selects)
    select.addEventListener("change", () => (note({ [select.name]: select.value }), compare()));
  const renamed = (run) => {
    for (const option of selects.flatMap((select) => [...select.options]))
      if (option.value === run.id) option.text = run.name;
    if (plans.length > 1) compare();
  };
  if (plans.length > 1) compare();
  const rows = runs.map((run) => scenarioRow(run, problemOf(run), place, renamed));
  return [
    heading,
    aside("Every plan is kept. Type over a name to change it."),
    table("Scenarios", ["Name", "Search", "Changes to the shop", "Plan", "Remove"], rows),
    section(
      "Compare two",
      plans.length > 1
        ? [element("div", { class: "row" }, choices), outlet, comparison]
        : paragraph("Make a second plan to compare."),
    ),
  ];
}
