"""This module draws what each further cobot buys, and the trade-off between two criteria."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cobotshop.output.figures.arguments import require
from cobotshop.output.figures.labels import direction, value_label
from cobotshop.output.figures.page import BLUE, GREEN, GREY, VERMILION, Page, number_axis, styled
from cobotshop.output.wording import TIMES, Unit, figure, unit_of
from cobotshop.phrases import counted
from cobotshop.planning.fronts import Front
from cobotshop.planning.sweeps import Sweep

_LEFT, _TOP_HEIGHT, _BAR_HEIGHT, _GAP = 1.15, 2.1, 1.15, 0.45
_MOST_LABELS = 9


def sweep(sweep: Sweep) -> Figure:
    """Draw the objective for each cobot count, the gain of each step, and with a price what is left of the gain."""
    require(sweep, Sweep, "Pass what cobotshop.sweep returned.")
    steps, objective = sweep.steps, sweep.results[0].plan.objective
    unit = unit_of(sweep.shop, objective.name, max(step.objective for step in steps))
    priced = unit_of(sweep.shop, sweep.priced_term, max(abs(step.net_gain or 0) for step in steps))
    counts, values = [step.cobots for step in steps], [step.objective / unit.size for step in steps]
    panels = [
        ("Gain over the count before", "gain", unit, {step.cobots: step.gain for step in steps}),
        (
            "Gain over the first count, less the price",
            "net gain",
            priced,
            {step.cobots: step.net_gain for step in steps},
        ),
    ]
    bars = [
        (title, name, own, {count: gain / own.size for count, gain in gains.items() if gain is not None})
        for title, name, own, gains in panels
        if len(steps) > 1 and gains[counts[-1]] is not None
    ]
    with styled():
        key, note = [], direction(objective)
        if best := sweep.best:
            mark = Line2D(
                [best.cobots], [best.objective / unit.size], marker="D", markersize=9, color=VERMILION, ls="", zorder=3
            )
            key.append((mark, f"pays best: {counted(best.cobots, 'cobot')}"))
            note += f" {sweep.price_note}"
        page = Page("What each cobot buys", _TOP_HEIGHT + len(bars) * (_GAP + _BAR_HEIGHT), note=note, key=key)
        axes = page.panel(left=_LEFT, height=_TOP_HEIGHT)
        axes.plot(counts, values, marker="o", color=BLUE)
        if best:
            axes.add_line(mark)
        _show_values(axes, counts, values, unit)
        number_axis(axes.yaxis, value_label(objective, unit.name), whole=_are_whole(objective.name, values))
        for row, (title, name, own, gains) in enumerate(bars):
            down = _TOP_HEIGHT + _GAP + row * (_GAP + _BAR_HEIGHT)
            axes = page.panel(left=_LEFT, height=_BAR_HEIGHT, down=down)
            axes.text(0, 1.06, title, transform=axes.transAxes, size=9.5)
            heights = list(gains.values())
            axes.bar(list(gains), heights, width=0.55, color=[GREEN if gain >= 0 else VERMILION for gain in heights])
            _show_values(axes, list(gains), heights, own)
            number_axis(axes.yaxis, f"{name} ({own.name})" if own.name else name, ticks=3)
        for panel in page.figure.axes:
            panel.set_xlim(counts[0] - 0.6, counts[-1] + 0.6)
            panel.set_xticks([])
        number_axis(axes.xaxis, "cobots", ticks=14, whole=True)
        axes.xaxis.grid(False)
    return page.figure


def _are_whole(term: str, values: Sequence[float]) -> bool:
    return term in TIMES and not any(value % 1 for value in values)


def _show_values(axes: Axes, counts: Sequence[int], values: Sequence[float], unit: Unit) -> None:
    axes.margins(y=0.24)
    if len(counts) <= _MOST_LABELS:
        for count, value in zip(counts, values, strict=True):
            shift = (0, 8 if value >= 0 else -12)
            text = figure(value if unit.size == 1 else round(value, 1))
            axes.annotate(text, (count, value), shift, textcoords="offset points", ha="center", size=8)


_FRONT_HEIGHT = 3.4
_LABEL_DISTANCE = 0.16  # inches


def pareto(front: Front) -> Figure:
    """Draw a point for each plan of the front, numbered from the best by the first criterion."""
    require(front, Front, "Pass what cobotshop.pareto returned.")
    points = np.array(front.points, dtype=float)
    terms = [front.term_of(criterion) for criterion in front.trade]
    units = [unit_of(front.shop, term, values.max()) for term, values in zip(terms, points.T, strict=True)]
    points /= [unit.size for unit in units]
    across, up = front.criteria
    note = f"No plan found is both {across.better} and {up.better} than one of these. Plans are numbered from the left."
    if len(points) == 1:
        note = f"One plan is both the {across.best} and the {up.best} found."
    if front.choice:
        note += " The diamond is the choice by your judgements."
    with styled():
        page = Page(front.title, _FRONT_HEIGHT, note=note)
        axes = page.panel(left=1.15, height=_FRONT_HEIGHT)
        axes.plot(*points.T, drawstyle="steps-post", color=GREY, linewidth=1)
        axes.plot(*points.T, "o", color=BLUE, markeredgecolor="white", markersize=7)
        axes.margins(0.06, 0.1)
        for axis, name, unit, values in zip((axes.xaxis, axes.yaxis), front.trade, units, points.T, strict=True):
            term = front.term_of(name)
            label = value_label(replace(front.plans[0].objective, name=cast(Any, term)), unit.name)
            number_axis(axis, label if name == term else f"{name} of {label}", whole=_are_whole(term, values))
        if front.choice:
            axes.plot(*points[front.choice.index], "D", color=VERMILION, markersize=8)
        axes.autoscale_view()
        last = np.full(2, np.inf)
        for index, place in enumerate(axes.transData.transform(points) / page.figure.dpi):
            if np.hypot(*(place - last)) > _LABEL_DISTANCE:
                axes.annotate(str(index + 1), tuple(points[index]), (4, 4), textcoords="offset points", size=8)
                last = place
    return page.figure
