/** This screen shows how a file was read, or why it was refused, and takes corrections. */

import { addressOf, afresh, go } from "../address.js";
import * as api from "../api.js";
import { aside, counted, element, folded, link, list, paragraph, row, section, table } from "../elements.js";
import { button, choice, errorBox, field, form, offer } from "../forms.js";

const IGNORE = "ignore";
const AS_FOUND = ["", "as the file says"];
const UNITS = [AS_FOUND, ["s", "seconds"], ["min", "minutes"], ["h", "hours"], ["d", "days"]];
const DATE_ORDERS = [AS_FOUND, ["dmy", "day first"], ["mdy", "month first"]];
const KINDS = [
  ["", "find out"],
  ["problem", "orders and routings"],
  ["log", "a production log"],
];

/** Goes to what `request` has read. The server keeps no refusal, so the tab does, for a reload. */
export async function showReading(request) {
  try {
    go(afresh({ screen: "data", problem: (await request).id }));
  } catch (error) {
    if (!error.upload) throw error;
    sessionStorage.setItem(error.upload, JSON.stringify(error));
    go(afresh({ screen: "data", refused: error.upload }));
  }
}

/** Each change of a role goes into `chosen`, which maps a header to its role. */
function sheetTable({ sheet, table: kind, rows, columns, roles }, chosen, open) {
  const options = roles.map((role) => [role, role === IGNORE ? "leave unread" : role.replaceAll("_", " ")]);
  const columnRow = ({ header, role, samples }) => {
    const select = element("select", {
      "aria-label": `Meaning of ${header}`,
      change: () => chosen.set(header, select.value),
    });
    return [
      header,
      offer(select, role ? options : [["", "not read"], ...options], role),
      samples.filter(Boolean).join(" · "),
    ];
  };
  const name = `${sheet ? `${sheet}: ` : ""}${counted(rows, "row")}, read as ${kind}`;
  return Object.assign(folded(name, table(name, ["Column", "Meaning", "First values"], columns.map(columnRow))), {
    open,
  });
}

function chosenIn(columns = {}) {
  const pairs = Object.entries(columns);
  return new Map(
    pairs.flatMap(([role, text]) => (role === IGNORE ? text.split(",") : [text]).map((header) => [header, role])),
  );
}

function columnsOf(chosen) {
  const columns = {};
  for (const [header, role] of chosen) {
    if (role) columns[role] = role === IGNORE && columns[role] ? `${columns[role]},${header}` : header;
  }
  return columns;
}

function corrections({ upload, read_as: readAs, tables = [], corrections: given = {} }) {
  const chosen = chosenIn(given.columns);
  const read = (body) => showReading(api.post(["uploads", upload, "read"], body));
  const tick = (label, name) =>
    element("label", {}, element("input", { type: "checkbox", name, checked: Boolean(given[name]) }), ` ${label}`);
  const forLogs = [tick("Find the shifts", "shifts"), tick("Estimate missing times", "estimate_times")];
  const forShops = [
    choice("Unit of bare times", "time_unit", UNITS, { value: given.time_unit }),
    field("The plan starts on", "start_date", { type: "datetime-local", value: given.start_date }),
  ];
  const controls = [
    choice("The file holds", "read_as", KINDS, { value: given.read_as }),
    readAs === "log" ? element("div", { class: "field" }, forLogs) : forShops,
    choice("Dates like 03/04 are", "date_order", DATE_ORDERS, { value: given.date_order }),
    field("Time zone", "timezone", { value: given.timezone, hint: "such as Europe/Vienna" }),
  ];
  const unread = given.columns?.[IGNORE];
  return section(
    "Columns and units",
    paragraph("If a column or a unit was misunderstood, choose the right one and read the file again."),
    tables.map((each, number) => sheetTable(each, chosen, number === 0)),
    unread && aside(`Left unread at your wish: ${unread}`),
    form("Read again", controls, (values) => read({ ...values, columns: columnsOf(chosen) })),
    Object.keys(given).length > 0 && button("Forget my corrections", () => read({})),
  );
}

/** Notes begin with the file's name, which says nothing where all are about the same file. */
function withoutFile(notes) {
  const [file] = /^[^:]+\.\w+: /.exec(notes[0]) ?? [""];
  return notes.every((note) => note.startsWith(file)) ? notes.map((note) => note.slice(file.length)) : notes;
}

function contents({ orders, workstations }) {
  const order = (each) => [
    each.id,
    each.product,
    `${each.quantity}`,
    each.release_text,
    each.due_text,
    each.tasks.map(({ id }) => id).join(" → "),
  ];
  const station = (each) => [
    each.id,
    each.group,
    each.outside ? "at a supplier" : `${each.slots || "any number"}`,
    each.cobot,
  ];
  return section(
    "What will be planned",
    folded("Orders", table("Orders", ["Order", "Product", "Pieces", "Released", "Due", "Tasks"], orders.map(order))),
    folded(
      "Workstations",
      table("Workstations", ["Workstation", "Group", "Lots at once", "Cobot"], workstations.map(station)),
    ),
  );
}

export async function readingScreen(place) {
  const refusal = place.refused && JSON.parse(sessionStorage.getItem(place.refused));
  if (refusal) {
    return [
      element("h1", {}, "The file could not be read yet"),
      errorBox(refusal),
      paragraph(
        "Correct it below, where the fields stand for options such as --column. Or mend the file, and ",
        link("#shops", "drop it again"),
        ".",
      ),
      corrections(refusal),
    ];
  }
  const problem = await api.get("problems", place.problem);
  const { problems } = await api.shopOf(problem);
  const read = problem.parent ? await api.get("problems", problems.at(-1).id) : problem;
  const next = link(addressOf({ screen: "plan" }), "Go on to plan", { class: "button" });
  return [
    element("div", { class: "title" }, element("h1", {}, `How ${problem.name} was read`), row(next)),
    element("p", { class: "lead" }, problem.size),
    read.notes.length > 0 && element("div", { class: "notice" }, list(withoutFile(read.notes))),
    problem.changes.length > 0 && section("Your changes since", list(problem.changes)),
    read.upload && corrections(read),
    problem.orders && contents(problem),
  ];
}
