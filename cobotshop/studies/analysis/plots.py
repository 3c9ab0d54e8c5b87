"""The plots show convergence and time to target. Importing this loads matplotlib, which is slow."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, PercentFormatter

from cobotshop.studies.analysis.comparisons import gap_quartiles, times_to_target
from cobotshop.studies.analysis.markup import one_line
from cobotshop.studies.analysis.runs import by_method, grouped, history
from cobotshop.studies.records import RunRecord
from mining.charts import Chart, add_legend, chart_style, line_style, save

_EARLIEST_SECONDS = 0.001

Styles = dict[str, dict[str, Any]]


def write_plots(records: Sequence[RunRecord], folder: Path, *, title: str, baseline: str) -> list[Path]:
    methods = dict.fromkeys([baseline, *by_method(records)])
    styles: Styles = {method: line_style(index) for index, method in enumerate(methods)}
    panels = grouped(records, lambda run: run.objective)
    paths = []
    with chart_style():
        for name in ("convergence", "time-to-target"):
            figure = Chart(figsize=(8, 1 + 3.4 * len(panels) + 0.12 * len(styles)), layout="constrained")
            figure.suptitle(_wrapped(title, 70))
            for row, (objective, runs) in enumerate(panels.items(), start=1):
                axes = figure.add_subplot(len(panels), 1, row)
                axes.set_title(one_line(objective), loc="left", fontsize="medium")
                _time_axis(axes, runs)
                if name == "convergence":
                    _convergence(axes, runs, styles)
                else:
                    _time_to_target(axes, runs, styles, baseline)
            _legend(figure, styles, baseline)
            paths += save(figure, folder / name)
    return paths


def _convergence(axes: Axes, runs: Sequence[RunRecord], styles: Styles) -> None:
    ends = {method: _end(own) for method, own in by_method(runs).items()}
    seconds = np.union1d(np.geomspace(*axes.get_xlim(), 200), list(ends.values()))
    highest = 1.0
    for method, quartiles in gap_quartiles(runs, seconds).items():
        shown = seconds <= ends[method]
        lower, middle, upper = np.where(np.isfinite(quartiles), 100 * quartiles, np.nan)[:, shown]
        axes.plot(seconds[shown], middle, drawstyle="steps-post", marker="o", markevery=[-1], **styles[method])
        axes.fill_between(seconds[shown], lower, upper, step="post", color=styles[method]["color"], alpha=0.13, lw=0)
        highest = np.nanmax([highest, *middle, *upper])
    axes.set_yscale("symlog", linthresh=1)  # gaps span decades, and reach zero
    axes.set_yticks([0, 0.5, *(step * 10**power for power in range(6) for step in (1, 2, 5))])
    axes.set_ylim(-0.06, 1.2 * highest)
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.set_ylabel("gap to the block's best value\n(median and quartiles)")


def _time_to_target(axes: Axes, runs: Sequence[RunRecord], styles: Styles, baseline: str) -> None:
    start = axes.get_xlim()[0]
    methods = by_method(runs)
    for method, times in times_to_target(runs, baseline).items():
        reached = sorted(max(seconds, start) for seconds in times if np.isfinite(seconds))
        shares = np.array([*range(len(reached) + 1), len(reached)]) / len(times)
        seconds = [start, *reached, max(start, _end(methods[method]))]
        axes.plot(seconds, shares, drawstyle="steps-post", marker="o", markevery=[-1], **styles[method])
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("runs that have reached\nthe baseline's final value")


def _time_axis(axes: Axes, runs: Sequence[RunRecord]) -> None:
    end = _end(runs)
    first_plan = min((steps[0][0] for steps in map(history, runs) if steps), default=end)
    axes.set_xscale("log")
    axes.set_xlim(min(max(first_plan, _EARLIEST_SECONDS) / 1.2, end / 10), end * 1.2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel("seconds")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _legend(figure: Figure, styles: Styles, baseline: str) -> None:
    lines = [Line2D([], [], **style) for style in styles.values()]
    labels = [_wrapped(f"{method} (baseline)" if method == baseline else method, 40) for method in styles]
    add_legend(figure, lines, labels, loc="outside lower center", ncols=2, handlelength=3)


def _end(runs: Sequence[RunRecord]) -> float:
    """Return the last second at which one of these runs was searching."""
    searched = (steps[-1][0] if (steps := history(run)) else run.seconds for run in runs)
    return max(_EARLIEST_SECONDS, *searched)


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, max_lines=3)
