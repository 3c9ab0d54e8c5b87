"""This module draws the performance directly-follows graph: where orders wait, and on the way from where."""

import numpy as np
import pandas as pd

from mining.events import run_starts, running_max
from mining.load import waiting_times
from mining.pictures.canvas import ORANGES, Box, Canvas, Scale, arrow_label, words
from mining.pictures.picture import Picture
from mining.pictures.summary import LogSummary
from mining.pictures.text import counted, percent, time_format

NAME, TITLE = "waiting", "Where orders wait"
_UNTIMED_TITLE = "Where time passes between steps"
_RELEASE = -1
_MOST_WORKSTATIONS, _MOST_COBOTS, _FEWEST_WORKSTATIONS = 16, 10, 12
_ARROW_COLOUR = "#9aa4ae"
_MOST_ARROWS = 16
_MOST_SIDE_BY_SIDE = 5


def draw_waiting(summary: LogSummary) -> Picture:
    mean, total = waiting_times(summary.events, summary.steps)
    total = total * summary.events.plans
    # Without durations, work cannot be told from waiting, so the time between two events is not called a wait.
    wait, waiting = ("wait", "waiting") if summary.timed else ("gap", "elapsed time")
    weight, weight_name = (total, waiting) if total.any() else (summary.load, summary.effort_name)
    shown = _choose_workstations(summary, weight)
    moves = _moves(summary)
    arrows = _choose_arrows(moves, shown)

    show = time_format(max([mean[shown].max(), *(arrows["waited"] / arrows["moves"])]))
    scale = Scale(f"{waiting.capitalize()} in all", ORANGES, total[shown].max(), time_format(total[shown].max()))
    fans_out = len(arrows) > 0 and arrows["source"].value_counts().max() > _MOST_SIDE_BY_SIDE
    canvas, ids = Canvas("LR" if fans_out else "TB", rank_gap=0.2), {}
    if (arrows["source"] == _RELEASE).any():
        ids[_RELEASE] = canvas.node(f"shape=box, style=rounded, height=0.3, label=<{words('order released')}>")
    for each in shown:
        work = summary.workstations[each]
        lines = (
            f"mean {wait} {show(mean[each])}",
            f"{scale.show(total[each])} in all · {counted(work.visits, 'visit')}",
        )
        ids[each] = canvas.box(Box(name=work.name, lines=lines, cobot=work.cobot, fill=scale.colour(total[each])))
    for source, target, count, waited in arrows.itertuples(index=False):
        width = 0.8 + 3.7 * waited / (arrows["waited"].max() or 1)
        label = arrow_label(f"{show(waited / count)} ×{count:,}")
        canvas.edge(ids[source], ids[target], f'color="{_ARROW_COLOUR}", penwidth={width:.1f}, label=<{label}>')

    key = [f"Arrow: orders go straight from one to the next (mean {wait} × moves). Thicker: more {waiting} in all."]
    if summary.branching:
        key.append("Where branches join, an arrow includes the wait for the other branches; a box does not.")
    if not summary.timed:
        key.append("The log has no durations, so a gap holds both waiting and work, in unknown parts.")
    notes = summary.left_out(shown, weight, weight_name)
    if len(arrows) < len(moves):
        share = percent(moves["waited"].sum() - arrows["waited"].sum(), moves["waited"].sum())
        notes.append(
            f"Left out: {len(moves) - len(arrows):,} of {len(moves):,} arrows, with {share} of the {waiting}. "
            "The boxes count every arrival."
        )
    darker = "orders wait in front of it" if summary.timed else "time passes before its events"
    reading = f"A box is a {summary.noun}; the darker it is, the more {darker}. {' '.join(key)}"
    title = TITLE if summary.timed else _UNTIMED_TITLE
    return canvas.picture(NAME, title, reading=reading, key=key, notes=notes + summary.notes, scale=scale)


def _moves(summary: LogSummary) -> pd.DataFrame:
    """Count the moves and the seconds waited for each pair of source and target, the longest wait first."""
    events, steps = summary.events, summary.steps
    if steps.arcs is None:
        first, target = run_starts(steps.case), np.arange(len(steps.case))
        source, ended = target - 1, np.roll(running_max(steps.case, steps.end), 1)
    else:
        roots = np.setdiff1d(np.arange(len(steps.case)), steps.arcs[1])
        source, target = np.concatenate([steps.arcs, [roots, roots]], axis=1)
        first, ended = source == target, steps.end[source]
    idle = np.maximum(steps.start[target] - ended, 0) * events.seconds_per_tick
    moves = pd.DataFrame(
        {
            "source": np.where(first, _RELEASE, steps.workstation[source]),
            "target": steps.workstation[target],
            "waited": idle
            if events.waiting is None
            else np.where(first, events.waiting[steps.first_event[target]], idle),
        }
    )
    pairs = (moves[~first] if events.waiting is None else moves).groupby(["source", "target"], as_index=False)
    return pairs["waited"].agg(moves="size", waited="sum").sort_values(["waited", "moves"], ascending=False)


def _choose_workstations(summary: LogSummary, weight: np.ndarray) -> list[int]:
    by_weight = np.argsort(-weight, kind="stable").tolist()
    if len(by_weight) <= _MOST_WORKSTATIONS:
        return by_weight
    cobots = [each for each in by_weight if summary.cobot[each]][:_MOST_COBOTS]
    others = [each for each in by_weight if each not in cobots]
    return cobots + others[: max(_FEWEST_WORKSTATIONS - len(cobots), _MOST_WORKSTATIONS - _MOST_COBOTS)]


def _choose_arrows(moves: pd.DataFrame, shown: list[int]) -> pd.DataFrame:
    """Return the heaviest arrow into each workstation, then the heaviest of the rest."""
    among = moves[moves["source"].isin([_RELEASE, *shown]) & moves["target"].isin(shown)]
    lesser = among["target"].duplicated().to_numpy()
    return among.iloc[np.argsort(lesser, kind="stable")[: max(_MOST_ARROWS, len(shown) + 4)]]
