"""Says which keywords a request may give to each kind of run. None of them names a file or an address."""

from collections.abc import Mapping
from typing import Any, Literal

from cobotshop.app import limits
from cobotshop.solving.cores import usable_cores
from cobotshop.solving.options import check_whole
from shopfloor.errors import InputError
from shopfloor.wording import show, suggest

RunKind = Literal["solve", "replan", "promise", "advise"]

_LONGEST_TEXT, _LONGEST_LIST = 500, 50
_NUMBER, _TEXT, _SWITCH, _EITHER = "a number", "a text", "true or false", "a number or a text"
_WHOLE, _RANGE = "a whole number", "a list of two numbers"
_SOME = "a number, a text or a list of them"

_EFFORT = {"time": _NUMBER, "iterations": _WHOLE, "seed": _WHOLE, "threads": _WHOLE}
_SEARCH = _EFFORT | {"objective": _TEXT, "guide": _TEXT}
_SHOP = {"cobots": _EITHER, "algorithm": _TEXT, "makespan_range": _RANGE, "cost_range": _RANGE, "split": _SWITCH}
_CELL = {"speedups": _TEXT, "relaxed_bound": _NUMBER, "pickup": _TEXT, "minimum_stay": _WHOLE, "robot_speed": _NUMBER}
_FROM_NOW = {"at": _EITHER, "frozen": _EITHER, "change_price": _EITHER}
KEYWORDS: dict[str, dict[str, str]] = {
    "solve": _SEARCH
    | _SHOP
    | _CELL
    | dict.fromkeys(("encoding", "changes", "seeding", "risk"), _TEXT)
    | {"permutation": _SWITCH, "variation": _EITHER, "stations": _WHOLE},
    "replan": _SEARCH | _SHOP | _CELL | _FROM_NOW | {"move_cobots": _SWITCH, "gamma": _NUMBER, "shift_weight": _NUMBER},
    "promise": _EFFORT | _FROM_NOW | {"order": _TEXT},
    "advise": _EFFORT
    | dict.fromkeys(("cobots", "machine", "shift", "overtime", "worker"), _SOME)
    | dict.fromkeys(("price", "late_day", "variation"), _EITHER)
    | {"months": _NUMBER, "book_days": _NUMBER, "books": _WHOLE},
}
"""These are listed by name, so that a new keyword of the public API is not open to requests before it is judged."""


def safe_options(kind: RunKind, given: Mapping[str, Any], workers: int) -> dict[str, Any]:
    """Return the options without those that are null, and with a worker's share of the cores as the default threads."""
    known = KEYWORDS[kind]
    for name, value in given.items():
        if name not in known:
            cause = f"a run of the kind {kind} takes no option {show(name)} from a request"
            raise InputError(cause, suggest(name, known), place=name)
        if value is not None and not _fits(value, known[name]):
            raise InputError(f"{show(value)} is not allowed", f"Give {known[name]}.", place=name)
    options = {name: value for name, value in given.items() if value is not None}
    if kind == "advise" and "price" not in options:
        raise InputError("the price of a cobot is missing", "Give one such as 35000 or 900/month.", place="price")
    for name in ("time", "relaxed_bound"):
        if not 0 < options.get(name, 1) <= limits.SEARCH_SECONDS:
            cure = f"Give a number of seconds above 0 and up to {limits.SEARCH_SECONDS:,}."
            raise InputError(f"{show(options[name])} is not a usable search time", cure, place=name)
    cores = usable_cores()
    check_whole(options.setdefault("threads", max(1, cores // workers)), "threads", 1, max(cores, limits.THREADS))
    return options


def _fits(value: Any, wanted: str) -> bool:
    if isinstance(value, list):
        if wanted == _RANGE:
            return len(value) == 2 and all(_fits(each, _NUMBER) for each in value)
        return wanted == _SOME and len(value) <= _LONGEST_LIST and all(_fits(each, _EITHER) for each in value)
    if isinstance(value, bool):
        return wanted == _SWITCH
    if isinstance(value, str):
        return wanted in (_TEXT, _EITHER, _SOME) and len(value) <= _LONGEST_TEXT and value.isprintable()
    if isinstance(value, int | float) and abs(value) < 2**63:  # NaN fails every comparison.
        return wanted in (_NUMBER, _EITHER, _SOME) or (wanted == _WHOLE and isinstance(value, int))
    return False
