/** The forms that start a search: a plan from the beginning, a replan, and a promise. */

import { go, here, note } from "../address.js";
import * as api from "../api.js";
import { aside, card, counted, element, fill, list } from "../elements.js";
import { button, field, form } from "../forms.js";
import { secondsField } from "../progress.js";

const SECONDS = 10;

async function start(draft, kind, name, options, more = {}) {
  await draft.turn;
  const number = (await api.shopOf(draft.problem)).runs.filter((run) => run.kind !== "advise").length + 1;
  const usual = `${{ solve: "Plan", replan: "Replan", promise: "Promise" }[kind]} ${number}`;
  const run = await api.post(["runs"], { problem: draft.problem.id, kind, name: name ?? usual, options, ...more });
  go({ pending: run.id });
}

/** The time of a search that was stopped is not offered again. */
const usualSeconds = (last) => (last && !last.stopped && last.options.time) || SECONDS;

const nameField = () => field("Scenario name", "name", { maxlength: 200, placeholder: "optional" });

/** `last` is the run on the screen, if there is one. Its settings are offered again. */
export function planForm(draft, last) {
  const { cobots, cobot_places: most } = draft.problem;
  const controls = [
    most > 0 &&
      field("Cobots to place", "cobots", {
        type: "number",
        min: 0,
        max: most,
        value: last?.options.cobots ?? cobots ?? 0,
      }),
    secondsField(usualSeconds(last)),
    nameField(),
  ];
  const plan = ({ name, time, cobots: count }) =>
    start(draft, "solve", name, { time: Number(time), cobots: count && Number(count) });
  return form("Plan", controls, plan, { primary: !last });
}

/** Returns the replan's `card` and a `reminder` that stays in view, with `promise` and `suggest`, which use its fields. */
export function replanner(draft, times, run, result) {
  const [earliest, now] = [result.at ?? 0, times.now()];
  const end = result.figures.find(({ name }) => name === "makespan").value;
  const usual = times.value(now > earliest && now < end ? now : earliest);
  const controls = [
    times.field("Replan from", "at", {
      value: here().at ?? usual,
      required: true,
      hint: "What has started by then stays.",
    }),
    field("Frozen hours", "frozen", {
      type: "number",
      min: 0,
      step: "any",
      placeholder: "none",
      hint: "Sequences stay this long.",
    }),
    secondsField(usualSeconds(run)),
    nameField(),
  ];
  const search = (kind, { name, at, frozen, time }, more) => {
    const options = { at, frozen: Number(frozen) ? `${frozen}h` : null, time: Number(time), ...more };
    return start(draft, kind, name || undefined, options, { plan: run.id, progress: here().progress });
  };
  const node = form("Replan", controls, (values) => search("replan", values), { primary: true });
  const { at } = node.elements;
  at.addEventListener("change", () => note({ at: at.value }));

  const [waiting, reminder] = [element("div"), element("div", { class: "reminder" })];
  draft.watch(() => {
    const { file } = here();
    const items = [...draft.unplanned, file && `What really happened, from ${file}`].filter(Boolean);
    const undo =
      draft.unplanned.length > 0 && button("Undo the last change", () => draft.undo().then(() => at.focus()));
    const notice = element(
      "div",
      { class: "notice title" },
      element("div", {}, element("strong", {}, "Not in this plan yet:"), list(items)),
      undo,
    );
    fill(waiting, items.length ? notice : aside("Add pins and news below. A replan then changes as little as pays."));
    reminder.hidden = !items.length;
    fill(
      reminder,
      element("span", {}, `${items.at(-1)}.`),
      button(`Go to replan (${counted(items.length, "change")})`, () => at.focus()),
    );
  });
  return {
    card: card("Replan", waiting, node),
    reminder,
    promise: (order) => node.reportValidity() && search("promise", Object.fromEntries(new FormData(node)), { order }),
    suggest(time) {
      if (!here().at) note({ at: (at.value = time) });
    },
  };
}
