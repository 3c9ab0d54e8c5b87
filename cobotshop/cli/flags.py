"""The arguments and flags that several commands take. The flags of a search follow from `solving.options`."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from cobotshop.solving.options import OPTIONS, Option, options_of
from shopfloor.errors import InputError
from shopfloor.formats import FORMATS
from shopfloor.shop.goals import Range

Command = TypeVar("Command", bound=Callable[..., None])

Problem = Annotated[
    Path | None,
    typer.Argument(
        metavar="PROBLEM",
        help="A shop, line or cell: JSON, a table, XML or benchmark text. Several tables may hold one shop.",
    ),
]
Example = Annotated[
    bool, typer.Option("--example", help="Plan the bundled shop. '--example week' has workers and due dates.")
]
Format = Annotated[
    str | None,
    typer.Option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}. Default: by the file's content."),
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="ROLE=NAME", help='Name a column that is not recognised, as order="Job no". Repeatable.'
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option("--text-encoding", metavar="NAME", help="Of a text file, as cp1250. Default: by its content."),
]
Instance = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which of a benchmark file's instances: its name, or its position.")
]
Stations = Annotated[int | None, typer.Option(metavar="N", help=OPTIONS["stations"].help)]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Folder for the results. Default: a new one under runs/.")
]
Split = Annotated[bool, typer.Option("--split", help=OPTIONS["split"].help)]
Permutation = Annotated[bool, typer.Option("--permutation", help=OPTIONS["permutation"].help)]
Lifecycle = Annotated[
    bool, typer.Option("--lifecycle", help="Write the logs with start and complete events, for ProM and Disco.")
]
SaveEvery = Annotated[
    float,
    typer.Option(metavar="S", help="Seconds between saves of the best plan so far, as best-so-far.json in the folder."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip the report and the pictures.")]

Log = Annotated[Path, typer.Argument(metavar="LOG", help="An event log: XES, XES.gz, CSV or xlsx.")]
LogColumn = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="ROLE=NAME", help='Name a column that is not recognised, as case="Job no". Repeatable.'
    ),
]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of day, month and year, where dates leave a doubt.")
]
Timezone = Annotated[
    str | None, typer.Option(metavar="ZONE", help="The zone of times that name none, as Europe/Vienna. Default: UTC.")
]


def search_flags(**helps: str) -> Callable[[Command], Command]:
    """Give a command a flag for each of its declared options, in front of --out. It takes their values as keywords.

    `helps` replace the help of some flags. A flag that the command has itself is left to it.
    """

    def decorate(command: Command) -> Command:
        parameters = inspect.signature(command, eval_str=True).parameters
        own = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters.values() if each.kind != each.VAR_KEYWORD]
        declared = [
            _flag(name, option, helps.get(name, option.help))
            for name, option in options_of(command.__name__).items()
            if name not in parameters
        ]
        out = list(parameters).index("out")
        command.__signature__ = inspect.Signature([*own[:out], *declared, *own[out:]])  # type: ignore[attr-defined]
        return command

    return decorate


def _flag(name: str, option: Option, help: str) -> inspect.Parameter:
    is_range = option.text_type == Range
    flag = typer.Option(
        f"--{name.replace('_', '-')}", metavar=option.metavar or None, help=help, callback=_range if is_range else None
    )
    annotation: Any = Annotated[str if is_range else option.text_type, flag]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation)


def _range(flag: typer.CallbackParam, text: str | None) -> Range | None:
    if text is None:
        return None
    lower, _, upper = text.partition("..")
    try:
        return float(lower), float(upper)
    except ValueError:
        raise InputError(f"{text!r} is not a range", "Write it like 3000..4500.", place=flag.opts[0]) from None
