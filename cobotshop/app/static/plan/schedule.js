/** A plan's Gantt charts, by workstation and by worker. */

import * as api from "../api.js";
import { chart } from "../chart.js";
import { aside, element, fill, row } from "../elements.js";

/** Only the chart by workstation takes pins. Lines, cells and very large shops have no chart here. */
export async function schedule(run, result, pinning) {
  const data = result.has_gantt && (await api.get("runs", run.id, "gantt"));
  if (!data) return aside("This plan has no chart here. See its report.");
  const marks = result.at ? [{ time: result.at, label: "Replanned" }] : [];
  const views = [
    ["By workstation", data, pinning],
    ["By worker", data.by_resource],
  ].filter(([, each]) => each);
  const frame = element("div");
  const buttons = views.map(([name], number) => element("button", { type: "button", click: () => show(number) }, name));
  function show(chosen) {
    const [name, timeline, pins] = views[chosen];
    buttons.forEach((each, number) => (each.ariaPressed = `${number === chosen}`));
    fill(frame, chart(`Gantt chart ${name.toLowerCase()}`, { ...timeline, marks }, pins));
  }
  show(0);
  return element("div", {}, views.length > 1 && row(buttons), frame);
}
