"""This module draws a process model for each of the main product families, for shops whose orders share no route."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from eventlogs import columns
from mining.events import pair_codes, run_starts
from mining.pictures.canvas import Box, Canvas
from mining.pictures.concurrency import tree_of_order
from mining.pictures.flow import Flow, extent, gateway_key
from mining.pictures.picture import Picture
from mining.pictures.process import TITLE, Model
from mining.pictures.summary import LogSummary, Work
from mining.pictures.text import counted, listed, name_lines, percent
from mining.pictures.trees import CHOICE, Tree, count_routes, discover, join, sample_routes, simplify

_COLUMNS = 6
_PAGE_WIDTH, _COLUMN_MARGIN = 1200, 60
"""Both are in points."""
_MOST_FAMILIES_TRIED = 12
_MOST_STAGES = 14
_MOST_GATEWAYS = 4
_MOST_BPMN_TASKS = 150
_FRAME_WIDTH = 380


@dataclass(frozen=True)
class Family:
    """A family's orders have the same stages, each a task in a group. The tree's activities are keys of `works`."""

    orders: list[str]
    products: list[str]
    effort: float
    tree: Tree
    works: dict[int, Work]
    workstations: set[int]
    hidden_stages: int
    exact: bool = True
    """It is false where branches cross, so that the tree lacks some of the precedence."""


def main_families(summary: LogSummary) -> list[Family]:
    """Choose as many as fit side by side: first those that show a further cobot, then those with the most work."""
    steps = summary.steps
    family, stage, opens, group = _sort_into_families(summary)
    # In a factory's log the order with the most work is an oddity, so there the commonest routes are the main ones.
    weight = np.bincount(family, run_starts(steps.case) if summary.events.slot is None else summary.effort)
    unseen, untried = summary.cobot.copy(), np.ones(len(weight), bool)
    chosen: list[Family] = []
    column = _COLUMN_MARGIN + max(Box(name=name).width for name in summary.names)
    room = min(_COLUMNS, _PAGE_WIDTH // column)
    for _ in range(min(len(weight), _MOST_FAMILIES_TRIED)):
        shows_cobot = np.bincount(family, unseen[steps.workstation]) > 0
        best = np.lexsort((-weight, ~shows_cobot, ~untried))[0]
        untried[best] = False
        found = _mine_family(summary, np.flatnonzero(family == best), stage, opens, group, _MOST_STAGES)
        if (width := extent(found.tree, per_row=2)[1]) <= room + 1 or not chosen:
            chosen.append(found)
            unseen[list(found.workstations)] = False
            room -= width
        if room <= 0 and untried.sum() > 1:  # One last family may exceed the width.
            break
    return sorted(chosen, key=lambda each: -each.effort)


def model_of_families(summary: LogSummary) -> Model:
    """Model a branching log as a choice between the families with the most work, each with its own branches."""
    family, stage, opens, group = _sort_into_families(summary)
    families: list[Family] = []
    room = _MOST_BPMN_TASKS
    for each in np.argsort(-np.bincount(family, summary.effort), kind="stable"):
        found = _mine_family(summary, np.flatnonzero(family == each), stage, opens, group, _MOST_BPMN_TASKS)
        if (room := room - len(found.works)) < 0:
            break
        families.append(found)
    keys = [(number, stage) for number, each in enumerate(families) for stage in each.works]
    place = {key: number for number, key in enumerate(keys)}

    def renumbered(tree: Tree, number: int) -> Tree:
        activity = None if tree.activity is None else place[number, tree.activity]
        return Tree(tree.operator, tuple(renumbered(child, number) for child in tree.children), activity)

    tree = join(CHOICE, [renumbered(each.tree, number) for number, each in enumerate(families)])
    boxes, scale = summary.boxes([work for each in families for work in each.works.values()])
    return Model(tree, tree, dict(enumerate(boxes)), scale, _left_out(summary, families))


def _sort_into_families(summary: LogSummary) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[str]]:
    """Return each step's family, its stage and whether it opens that, and each workstation's group."""
    steps = summary.steps
    group, group_names = summary.groups()
    stage = _stages(summary, group[steps.workstation])
    opens = ~pd.Series(pair_codes(steps.case, stage)).duplicated().to_numpy()
    # A sum of hashes names a set of stages, whatever their order.
    signature = np.add.reduceat(pd.util.hash_array(stage + 1) * opens, np.flatnonzero(run_starts(steps.case)))
    return pd.factorize(signature)[0][steps.case], stage, opens, [group_names[each] for each in group]


def share_of_work(summary: LogSummary, families: list[Family]) -> float:
    return sum(family.effort for family in families) / float(summary.effort.sum())


def draw_families(summary: LogSummary, families: list[Family], name: str) -> Picture:
    boxes, scale = summary.boxes([work for family in families for work in family.works.values()])
    canvas, remaining, flows = Canvas(), iter(boxes), [Flow(family.tree, framed=True) for family in families]
    for family, flow in zip(families, flows, strict=True):
        share = percent(family.effort, summary.effort.sum())
        size = f"{counted(len(family.orders), 'order')}, {share} of the {'work' if summary.timed else 'visits'}"
        names = family.products or family.orders
        heading = canvas.text(
            ("Product " if family.products else "Order ") * names[0].isdigit() + listed(names, 1), size
        )
        start = flow.draw(canvas, {stage: next(remaining) for stage in family.works}, frame_width=_FRAME_WIDTH)
        canvas.edge(heading, start, "style=invis, weight=4")
    key = ["The figures count only that column's orders.", summary.box_key, *gateway_key(*flows)]
    box = "a step at a workstation, or at a group of them" if summary.noun == "workstation" else f"a {summary.noun}"
    method = (
        "Each family of orders with the same tasks has a model of its own, which shows what can run side by side."
        if summary.branching
        else "Orders take many routes, so each family of orders with the same tasks has a model of its own, found by "
        "the inductive miner."
    )
    reading = [
        f"{method} Read each column downwards. A box is {box}.",
        *key,
    ]
    notes = _left_out(summary, families) + summary.notes
    title = f"{TITLE}: the main routes"
    return canvas.picture(name, title, reading=" ".join(reading), key=key, notes=notes, scale=scale)


def _stages(summary: LogSummary, group: np.ndarray) -> np.ndarray:
    """Give each step, from its group, a number that the same stage has in every order."""
    steps = summary.steps
    if steps.node is not None:
        # Each lot of a split task is a stage, and orders share a stage only if it waits for the same tasks.
        lot = pd.Series(steps.workstation).groupby(pair_codes(steps.node, group)).rank(method="first")
        links = (
            pd.factorize(summary.texts(name), use_na_sentinel=False)[0] for name in (columns.TASK_NUMBER, columns.AFTER)
        )
        return reduce(pair_codes, [summary.events.task[steps.first_event], group, lot.to_numpy(dtype=np.int64), *links])
    if summary.events.slot is not None:
        return pair_codes(summary.events.task[steps.first_event], group)
    # Rework makes nearly every real route unique. The order in which groups are first reached is shared by many.
    visit = pair_codes(steps.case, group)
    return pair_codes(visit - visit[run_starts(steps.case)][steps.case], group)


def _mine_family(
    summary: LogSummary, own: np.ndarray, stage: np.ndarray, opens: np.ndarray, group: list[str], most: int
) -> Family:
    """`own` are the family's steps, `opens` marks an order's first step in a stage, `group` is by workstation."""
    steps, local = summary.steps, pd.factorize(stage[own])[0]
    has_cobot = np.bincount(local, summary.cobot[steps.workstation[own]]) > 0
    ranking = np.lexsort((-np.bincount(local, summary.effort[own]), ~has_cobot))
    shown = np.sort(ranking[:most])
    kept = np.isin(local, shown)
    if summary.branching:
        sample = kept & (steps.case[own] == steps.case[own[0]])
        tree, exact = tree_of_order(steps, dict(zip(own[sample].tolist(), local[sample].tolist(), strict=True)))
    else:
        routes = count_routes(steps.case[own[kept & opens[own]]], local[kept & opens[own]])
        tree, exact = simplify(discover(sample_routes(routes)), _MOST_GATEWAYS), True
    first_steps = own[run_starts(steps.case[own])]
    products = summary.texts(columns.PRODUCT).take(first_steps).dropna() if columns.PRODUCT in summary.log else ()
    return Family(
        products=[name for name in dict.fromkeys(map(str, products)) if name],
        orders=list(map(str, summary.texts(columns.CASE).take(first_steps))),
        effort=float(summary.effort[own].sum()),
        tree=tree,
        exact=exact,
        works={each: _work(summary, own[local == each], group) for each in shown.tolist()},
        workstations=set(steps.workstation[own[kept]].tolist()),
        hidden_stages=len(ranking) - len(shown),
    )


def _work(summary: LogSummary, own: np.ndarray, group: list[str]) -> Work:
    used = np.unique(summary.steps.workstation[own]).tolist()
    cobots = [summary.names[each] for each in used if summary.cobot[each]]
    figures = float(summary.seconds[own].sum()), float(summary.cost[own].sum()), len(own)
    if len(used) == 1:
        work = Work(summary.names[used[0]], *figures, "cobot" if cobots else "", outside=bool(summary.outside[used[0]]))
    else:
        work = Work(group[used[0]], *figures, listed(cobots, 2), (counted(len(used), "workstation"),))
    if summary.branching and summary.noun == "workstation" and columns.TASK in summary.log:
        task = summary.log[columns.TASK].iloc[summary.events.row[summary.steps.first_event[own[0]]]]
        return replace(work, detail=(name_lines(str(task))[0], *work.detail))
    return work


def _left_out(summary: LogSummary, families: list[Family]) -> list[str]:
    notes = []
    if orders := summary.orders - sum(len(family.orders) for family in families):
        share = percent(1 - share_of_work(summary, families), 1)
        notes.append(
            f"Left out: {orders:,} of {summary.orders:,} orders, on other routes, with {share} of the "
            f"{summary.effort_name}."
        )
    if summary.events.slot is None:
        notes.append("An order's returns to a box are counted in it, but have no arrow.")
    if stages := sum(family.hidden_stages for family in families):
        notes.append(f"Left out of long routes: {counted(stages, 'step')}.")
    if not all(family.exact for family in families):
        notes.append("Some branches cross, so a few steps drawn side by side do wait for one another.")
    shown = set().union(*(family.workstations for family in families))
    if cobots := [summary.names[each] for each in np.flatnonzero(summary.cobot).tolist() if each not in shown]:
        notes.append(f"Cobots not shown here: {listed(cobots, 6)}.")
    return notes
