/** This screen asks whether cobots pay at a price. */

import { go } from "../address.js";
import * as api from "../api.js";
import { announce, element, folded, list, paragraph, section, table } from "../elements.js";
import { field, form } from "../forms.js";
import { downloads } from "../plan/result.js";
import { failureOf, progressPanel, secondsField } from "../progress.js";

const MOST_COBOTS = 3;
const SECONDS = 55;

function question(problem, last = {}) {
  const currency = problem.currency ? ` (${problem.currency})` : "";
  const number = { type: "number", min: 0, step: "any" };
  const most = last.cobots?.split("..")[1] ?? Math.min(MOST_COBOTS, problem.cobot_places ?? MOST_COBOTS);
  const controls = [
    field(`Price of a cobot${currency}`, "price", {
      required: true,
      value: last.price,
      hint: "such as 35000, or 900/month",
    }),
    field(`Cost of a late day${currency}`, "late_day", {
      ...number,
      value: last.late_day,
      hint: "for one order; may stay empty",
    }),
    field("Most cobots to buy", "most", { type: "number", min: 1, value: most, required: true }),
    field("Must pay within (months)", "months", { ...number, value: last.months ?? 36, required: true }),
    secondsField(last.time ?? SECONDS),
  ];
  const ask = async ({ price, late_day, most: count, months, time }) => {
    const options = { price, late_day, cobots: `0..${count}`, months: Number(months), time: Number(time) };
    await api.post(["runs"], { problem: problem.id, kind: "advise", name: "Cobot advice", options });
    go({}, { replace: true });
  };
  return form("Advise", controls, ask, { primary: true });
}

async function answer(run) {
  const {
    headline,
    findings,
    choices: { Choice: names, ...figures },
    assumptions,
  } = await api.get("runs", run.id, "result");
  const rows = names.map((name, number) => [name, ...Object.values(figures).map((cells) => cells[number])]);
  announce(headline);
  return section(
    "The answer",
    element("p", { class: "lead" }, headline),
    findings.map((text) => paragraph(text)),
    table("The choices", ["Choice", ...Object.keys(figures)], rows),
    Object.entries(assumptions).map(([heading, texts]) => folded(heading, list(texts))),
    downloads(run),
  );
}

export async function adviceScreen(place) {
  const problem = await api.get("problems", place.problem);
  const run = (await api.shopOf(problem)).runs.find(({ kind }) => kind === "advise");
  const heading = element("h1", {}, `Does a cobot pay in ${problem.name}?`);
  if (run && api.isUnderWay(run)) return [heading, progressPanel(run, () => go({}, { replace: true }))];
  return [
    heading,
    paragraph(
      "cobotshop plans order books like yours with and without cobots, and sets the savings against the price.",
    ),
    question(problem, run?.options),
    run && (run.has_result ? await answer(run) : failureOf(run)),
  ];
}
