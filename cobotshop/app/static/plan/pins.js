/** Pins are set by dragging a lot in the chart or through a form, and are listed until they are removed. */

import { aside, card, element, fill, table } from "../elements.js";
import { attempt, button, choice, form, offer } from "../forms.js";

const ANY = ["", "any that can do it"];

/** Returns the `card` with the form, the `pinning` that the chart needs, and the `outlet` for the errors of a drag. */
export function pins(draft, times) {
  const controls = [
    choice("Order", "order", []),
    choice("Task", "task", []),
    choice("On workstation", "workstation", []),
    times.field("Starting at", "start"),
  ];
  const pin = (values) => draft.change({ kind: "pin", ...values });
  const pinForm = form("Pin", controls, (values) => {
    if (values.workstation || values.start) return pin(values);
    throw { cause: "the pin holds nothing", cure: "Choose a workstation, a start or both." };
  });
  const { order, task, workstation, start } = pinForm.elements;

  function offerFor(lot) {
    const { orders, workstations } = draft.problem;
    const { id, tasks } = orders.find((each) => each.id === lot.order) ?? orders[0];
    const chosen = tasks.find((each) => each.id === lot.task) ?? tasks[0];
    const able = chosen.group
      ? workstations.filter(({ group }) => group === chosen.group).map((each) => each.id)
      : chosen.workstations;
    offer(
      order,
      orders.map((each) => each.id),
      id,
    );
    offer(
      task,
      tasks.map((each) => each.id),
      chosen.id,
    );
    offer(workstation, [ANY, ...able], lot.workstation);
  }
  const keepChoice = () => offerFor({ order: order.value, task: task.value, workstation: workstation.value });
  for (const select of [order, task]) select.addEventListener("change", keepChoice);

  const [listed, outlet] = [element("div"), element("div")];
  const pinning = {
    select(lot) {
      offerFor(lot);
      start.value = times.value(lot.start);
    },
    drop: (lot) => attempt(element("span"), outlet, () => pin(lot)),
  };
  const pinRow = (each) => {
    const unpin = () => draft.change({ kind: "unpin", order: each.order, task: each.task }).then(() => order.focus());
    const name = `${each.order} ${each.task}`;
    return [
      name,
      each.workstation ?? "any",
      each.start_text ?? "any time",
      button("Remove", unpin, { "aria-label": `Remove the pin of ${name}` }),
    ];
  };
  draft.watch((problem) => {
    keepChoice();
    pinning.pins = problem.pins;
    document.querySelector("gantt-chart")?.gantt.repaint();
    fill(
      listed,
      problem.pins.length > 0 && table("Pins", ["Pinned", "Workstation", "Start", "Remove"], problem.pins.map(pinRow)),
    );
  });
  const help = aside("Every search keeps a pin. Drag a lot in the chart, or choose it here.");
  return { card: card("Pin a lot", help, pinForm, listed), pinning, outlet };
}
