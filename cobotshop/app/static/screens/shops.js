/** The first screen takes a file or the example, and lists the shops that are kept. */

import { addressOf, afresh, go } from "../address.js";
import * as api from "../api.js";
import { counted, element, link, paragraph, section, table } from "../elements.js";
import { button, dropZone } from "../forms.js";
import { showReading } from "./reading.js";

const FILES = "Excel or CSV with routings and orders, a production log (CSV, Excel or XES), or a JSON shop.";

function shopRow({ problems, runs }) {
  const [run, pending] = [runs.find(api.hasPlan), runs.find((each) => each.kind !== "advise" && api.isUnderWay(each))];
  const newest = problems[0];
  const problem = (pending ?? run)?.problem ?? newest.id;
  const address = addressOf(
    afresh({ screen: run || pending ? "plan" : "data", problem, run: run?.id, pending: pending?.id }),
  );
  const erase = async () => {
    if (!confirm(`Delete ${newest.name} with all its plans?`)) return;
    for (const { id } of problems) await api.remove("problems", id);
    go(afresh({ screen: "shops" }), { replace: true });
  };
  return [
    link(address, newest.name),
    newest.size,
    counted(runs.filter(api.hasPlan).length, "plan"),
    new Date(problems.at(-1).created).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }),
    button("Delete", erase, { "aria-label": `Delete ${newest.name}` }),
  ];
}

export async function shopsScreen() {
  const shops = await api.shops();
  const zone = dropZone("Drop your workbook or log here, or choose it", FILES, (files) =>
    showReading(api.upload("problems", files)),
  );
  zone.querySelector("input").multiple = true;
  return [
    element("h1", {}, "Plan your shop"),
    paragraph("Give cobotshop your orders and routings. It shows how it has read them, and then plans every lot."),
    zone,
    paragraph("No file at hand? The example is a week's orders, with shifts, workers and due dates."),
    button("Take the example", () => showReading(api.post(["problems", "example"], { name: "week" }))),
    shops.length > 0 &&
      section("Your shops", table("Your shops", ["Shop", "Size", "Plans", "Read on", "Remove"], shops.map(shopRow))),
  ];
}
