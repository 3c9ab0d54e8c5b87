"""The report on advice is one page for whoever signs the purchase."""

from collections.abc import Iterator
from pathlib import Path

from cobotshop.output import advice as words
from cobotshop.output.report.page import (
    Block,
    Card,
    Cards,
    KeyFigure,
    KeyFigures,
    Link,
    Links,
    Page,
    Section,
    Table,
    Text,
)
from cobotshop.planning.advice.result import FILE, Advice


def write_advice_report(advice: Advice, folder: Path, *, title: str) -> Path:
    basis = Cards([Card(heading, "", sentences) for heading, sentences in words.assumptions(advice).items()])
    sections = [
        Section("answer", "The answer", list(_answer(advice))),
        Section("choices", "The choices side by side", list(_choices(advice))),
        Section("places", "Where cobots help most", list(_places(advice))),
        Section("assumptions", "What this rests on", [basis, Links("All figures are in", [Link(FILE)])]),
    ]
    subtitle = "Does a cobot pay? A cobot is a robot arm that works beside people at one workstation."
    return Page(title=title, subtitle=subtitle, sections=sections).write(folder)


def _answer(advice: Advice) -> Iterator[Block]:
    yield Text(words.headline(advice), "lead")
    if (best := advice.best) is not advice.today:
        saving, net, payback = words.span(advice, best.saving), words.span(advice, best.net), words.payback_span(best)
        yield KeyFigures(
            [
                KeyFigure("Costs", words.price(advice, best).removesuffix(" once")),
                KeyFigure("Saves a month", words.amount(advice, best.saving.mean), f"likely {saving}"),
                KeyFigure("Payback", words.payback(best), payback),
                KeyFigure(f"Net gain in {words.horizon(advice)}", words.amount(advice, best.net.mean), f"likely {net}"),
            ]
        )
    yield from map(Text, words.findings(advice))


def _choices(advice: Advice) -> Iterator[Block]:
    yield _table(words.choice_columns(advice, ranges=True), marked=0)
    yield Text(
        "Net gain is all that a choice saves, less all that it costs; the highest comes first. Payback is the time "
        "until the savings have covered the price. The likely range is in brackets. Choices are compared on the same "
        "orders, so one can be clearly better even where two ranges overlap.",
        "aside",
    )


def _places(advice: Advice) -> Iterator[Block]:
    if advice.votes:
        yield Text(
            "The shop was planned several times afresh, for different mixes of orders, with the cobots free to go "
            "anywhere. This is how often each workstation got one. The commonest placements were then compared above."
        )
        yield _table(words.vote_columns(advice))


def _table(columns: dict[str, list[str]], marked: int | None = None) -> Table:
    """The column of names comes last on the terminal, and first here."""
    *figures, names = columns
    header = [names, *figures]
    return Table(header, list(zip(*(columns[name] for name in header), strict=True)), marked=marked)
