/** What a plan comes to: its headline, its downloads, its late orders and its changes. */

import * as api from "../api.js";
import {
  aside,
  counted,
  element,
  folded,
  keyFigures,
  link,
  list,
  paragraph,
  row,
  section,
  table,
} from "../elements.js";

/** Only a shop has `figures`; a line or a cell has the rows of its summary. */
export function figuresOf(result) {
  const cobots = { label: "Cobots", value: `${result.cobots.length}`, note: result.cobots.join(", ") };
  const figures = result.figures?.map(({ label, text }) => ({ label, value: text }));
  return figures ? [...figures, cobots] : result.summary.map(([label, value]) => ({ label, value }));
}

export function headline(result) {
  return [
    keyFigures(figuresOf(result)),
    result.cobots.length > 0 && aside(`With a cobot: ${result.cobots.join(", ")}.`),
  ];
}

export function downloads(run) {
  const offered = (name, text, attributes) => run.files.includes(name) && link(api.fileOf(run, name), text, attributes);
  return row(
    offered("plan.xlsx", "Download the dispatch list", { class: "button plain", download: true }),
    offered("report.html", "Download the report", { class: "button plain", download: true }),
    offered("report.html", "Open the report", { class: "button plain", target: "_blank" }),
  );
}

export function remarks(run, result) {
  const promised = result.promised_text && `${run.options.order} can be promised for ${result.promised_text}.`;
  const cut = run.status !== "done" && "The search was cut off. This is the best plan that it had saved.";
  const notes = [cut, ...run.notes].filter(Boolean);
  return [
    promised && element("p", { class: "lead" }, promised),
    notes.length > 0 && element("div", { class: "notice" }, list(notes)),
  ];
}

export function lateOrders({ late_orders: late }) {
  const rows = late?.map((each) => [each.order, each.due_text, each.done_text, each.late_by_text]);
  return late?.length > 0 && section("Late orders", table("Late orders", ["Order", "Due", "Done", "Late by"], rows));
}

export function changesByDate({ changes, change_counts: counts, overview, at }, times) {
  if (!changes) return null;
  const timeOf = (change) => change.new_time ?? change.old_time ?? at;
  const days = new Map();
  for (const change of [...changes].sort((one, other) => timeOf(one) - timeOf(other))) {
    const day = times.day(timeOf(change));
    days.set(day, [...(days.get(day) ?? []), [change.kind, change.subject, change.detail]]);
  }
  const dayTable = ([day, rows], number) => {
    const details = folded(
      `${day}: ${counted(rows.length, "change")}`,
      table(`Changes on ${day}`, ["Change", "Of", "Detail"], rows),
    );
    return Object.assign(details, { open: number === 0 });
  };
  return section(
    "What changed",
    paragraph(counts.length ? `${counts.join(", ")}.` : "Nothing changed: the old plan stands."),
    folded("In total", list(overview.map(([label, text]) => `${label}: ${text}`))),
    [...days].map(dayTable),
  );
}
