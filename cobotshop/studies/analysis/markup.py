"""Tables are written as Markdown, LaTeX and plain text, in which users' names stay text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}  # [ and * would be read as part of the \\ before them
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


@dataclass(frozen=True, kw_only=True)
class Table:
    """The first `labels` columns are set flush left, and the figures after them flush right."""

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int


def one_line(text: str) -> str:
    """Remove line breaks and control characters, which would break a row, an SVG file or a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def markdown(title: str, tables: Sequence[Table]) -> str:
    lines = [f"# {_markdown(title)}"]
    for table in tables:
        header, *rows = ([_markdown(cell) for cell in row] for row in (table.header, *table.rows))
        rule = ["---" if column < table.labels else "---:" for column in range(len(header))]
        lines += ["", f"## {_markdown(table.title)}", "", _markdown(table.note), ""]
        lines += [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    return "\n".join(lines) + "\n"


def latex(title: str, tables: Sequence[Table]) -> str:
    """Return a fragment to \\input into a document."""
    lines = [f"% {one_line(title)}", r"% Needs \usepackage{booktabs,longtable}"]
    for table in tables:
        header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in (table.header, *table.rows))
        columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
        lines += ["", rf"\begin{{longtable}}{{{columns}}}"]
        lines += [rf"\caption{{{_latex(table.title)}. {_latex(table.note)}}} \\"]
        for end in (r"\endfirsthead", r"\endhead"):
            lines += [r"\toprule", header, r"\midrule", end]
        lines += [*rows, r"\bottomrule", r"\end{longtable}"]
    return "\n".join(lines) + "\n"


def plain(table: Table) -> str:
    rows = [[one_line(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{'<' if column < table.labels else '>'}{width}" for column, width in enumerate(widths)]
    lines = ["  ".join(map(format, row, formats)) for row in rows]
    return "\n".join([one_line(table.title), *lines, one_line(table.note)]).rstrip()


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", one_line(text))


def _latex(text: str) -> str:
    return one_line(text).translate(_LATEX)
