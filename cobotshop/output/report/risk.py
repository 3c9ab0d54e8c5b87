"""The report on a plan's risk tells how sure its dates are. The report on the plan has the same as one section."""

from functools import partial
from pathlib import Path

from cobotshop.output.figures.risk_chart import draw_chance_of_done
from cobotshop.output.report.charts import chart
from cobotshop.output.report.page import Block, KeyFigure, KeyFigures, Page, Section, Table, Text
from cobotshop.output.risk import chance_text, figures_of, interval_text, notes, verdict, what_varies, when, when_due
from cobotshop.output.wording import shop_size
from cobotshop.phrases import counted, listed
from cobotshop.planning.estimates import CONFIDENCE, chance_of
from cobotshop.planning.risk import Risk
from mining.criticality import OFTEN

MOST_ORDERS, MOST_CRITICAL = 40, 12
_INTERVAL = f"{CONFIDENCE:.0%} interval"
_CURVE = "Choose a time, and read off the chance. The curve is flat where no replay ends, as between shifts."
_METHOD = (
    "Each workstation, worker and tool keeps the plan's sequence, and each lot starts as soon as the shop's rules "
    "allow. Nobody replans or works overtime, so a planner who reacts may do better. An interval says how exact a "
    "figure is for this number of replays. It does not say whether the variation is that of the real shop."
)


def write_risk_report(risk: Risk, folder: Path, *, title: str) -> Path:
    subtitle = f"What real times do to a plan for {shop_size(risk.shop)}"
    return Page(title=title, subtitle=subtitle, sections=_sections(risk)).write(folder)


def risk_section(risk: Risk | None) -> Section:
    blocks = [block for section in _sections(risk) for block in section.blocks] if risk else []
    return Section("risk", "With real times", blocks)


def _sections(risk: Risk) -> list[Section]:
    return [
        Section("answer", "The answer", _answer(risk)),
        Section("critical", "What holds the shop up", _critical(risk) if risk.uncertain else []),
        Section("orders", "Each order", _orders(risk)),
        Section("method", "How it was measured", [Text(f"These are {what_varies(risk)}. {_METHOD}", "aside")]),
    ]


def _answer(risk: Risk) -> list[Block]:
    chances = [("Done by the plan's end", risk.as_planned)]
    chances += [("Every order on time", risk.all_on_time)] * risk.shop.has_due_dates
    keys = [KeyFigure(name, chance_text(each), f"{_INTERVAL}: {interval_text(each)}") for name, each in chances]
    if failures := int(risk.replayed.failures.sum()):
        keys.append(KeyFigure("Breakdowns", f"{failures / risk.samples:,.2f}", "in a replay, on average"))
    rows = [
        [name, write(planned)]
        + [text for each in (found.mean, found.p90) for text in (write(each.value), interval_text(each, write))]
        for name, planned, found, write in figures_of(risk)
    ]
    return [
        Text(" ".join(verdict(risk)), "lead"),
        *map(Text, notes(risk)),
        KeyFigures(keys),
        Table(["", "Planned", "Mean", _INTERVAL, "In 90% at most", _INTERVAL], rows, range(6)),
        *([chart(draw_chance_of_done(risk), _CURVE)] if risk.uncertain else []),
    ]


def _orders(risk: Risk) -> list[Block]:
    shop, write = risk.shop, partial(when, risk.shop)
    orders = sorted(risk.orders, key=lambda each: (each.on_time.value, each.planned - each.p90.value))
    header, rows = ["Order", "Planned end", "90% date", _INTERVAL], []
    header[1:1] = ["Chance on time", _INTERVAL, "Due"] * shop.has_due_dates
    for each in orders[:MOST_ORDERS]:
        dated = ["–"] * 3 * shop.has_due_dates
        if each.due is not None:
            dated = [chance_text(each.on_time), interval_text(each.on_time), when_due(shop, each.due)]
        rows.append([each.order, *dated, write(each.planned), write(each.p90.value), interval_text(each.p90, write)])
    first = "are least likely to be on time" if shop.has_due_dates else "slip furthest"
    text = f"An order is done by its 90% date in nine replays of ten. The orders that {first} come first."
    more = [Text(f"The other {len(orders) - MOST_ORDERS:,} are in plan.xlsx.", "aside")] * (len(orders) > MOST_ORDERS)
    return [Text(text), Table(header, rows, range(len(header))), *more]


def _critical(risk: Risk) -> list[Block]:
    finding = f"Nothing that is off the plan's critical path is critical in {OFTEN:.0%} of the replays or more."
    if hidden := [each.name for each in risk.critical if each.hidden]:
        finding = f"{listed(hidden, 6)} {'is' if len(hidden) == 1 else 'are'} often critical, though the plan says not."
    rows = [
        [
            each.name,
            "workstation" if each.kind == "workstation" else "worker or tool",
            "yes" if each.in_plan else "no",
            f"{each.chance:.0%}",
            interval_text(chance_of(each.chance, risk.logged), "{:.0%}".format),
            f"{each.planned_share:.0%}",
            f"{each.share:.0%}",
        ]
        for each in risk.critical[:MOST_CRITICAL]
    ]
    header = ["Name", "Kind", "Critical in the plan", "Critical in replays", _INTERVAL]
    header += ["Share of the time in the plan", "Share of the time in replays"]
    how = (
        "The critical path is the chain of lots, each held up by the one before, that leads to the end of all work. "
        f"It was mined from the event logs of the plan and of {counted(risk.logged, 'replay')}."
    )
    return [Text(finding, "lead"), Text(how), Table(header, rows, (0, 1, 2))]
