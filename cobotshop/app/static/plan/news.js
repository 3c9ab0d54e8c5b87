/** The week's news: a rush order, a breakdown, and what really happened. */

import { here, note } from "../address.js";
import * as api from "../api.js";
import { announce, aside, card, element, fill, row } from "../elements.js";
import { button, choice, dropZone, field, form } from "../forms.js";

/** `replanner` has `promise`, which asks for an order's date, and `suggest`, which offers a time to replan from. */
export function rushOrder(draft, times, replanner) {
  const { products, orders } = draft.problem;
  const controls = [
    field("Order name", "id", { required: true }),
    products.length
      ? choice("Product", "product", products)
      : choice(
          "Made like order",
          "like",
          orders.map(({ id }) => id),
        ),
    field("Pieces", "quantity", { type: "number", min: 1, required: true }),
    times.field("Wanted by", "due", { type: "date", hint: "may stay empty" }),
  ];
  const questions = element("div");
  draft.watch((problem) => {
    const planned = new Set(draft.planned.orders.map(({ id }) => id));
    const added = problem.orders.filter(({ id }) => !planned.has(id));
    fill(questions, row(added.map(({ id }) => button(`When can ${id} be promised?`, () => replanner.promise(id)))));
  });
  const help = aside("Add it, and then ask for its earliest date that makes no other order late.");
  return card(
    "Rush order",
    help,
    form("Add the order", controls, (values) => draft.change({ kind: "order", ...values })),
    questions,
  );
}

export function breakdown(draft, times, replanner) {
  const controls = [
    choice(
      "Broken workstation",
      "workstation",
      draft.problem.workstations.map(({ id }) => id),
    ),
    times.field("Down from", "start", { required: true }),
    field("For hours", "hours", { type: "number", min: 0, step: "any", value: 4, required: true }),
  ];
  const add = (values) => draft.change({ kind: "breakdown", ...values }).then(() => replanner.suggest(values.start));
  return card("Breakdown", form("Add the breakdown", controls, add));
}

export function whatHappened(draft) {
  const chosen = element("div");
  const keep = (progress, file) => {
    note({ progress, file });
    draft.tell();
  };
  const zone = dropZone(
    "Drop the filled-in dispatch list or a log",
    "Without one, a replan assumes that the plan came true.",
    async ([file]) => {
      keep((await api.upload("uploads", [file])).id, file.name);
      announce(`The next replan starts from ${file.name}.`);
    },
  );
  draft.watch(() => {
    const { file } = here();
    const forget = () => (keep(null, null), zone.querySelector("input").focus());
    fill(chosen, file && [aside(`The next replan starts from ${file}.`), button("Do not use it", forget)]);
  });
  return card("What really happened", zone, chosen);
}
