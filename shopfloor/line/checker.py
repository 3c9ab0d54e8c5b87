"""This module recomputes a line's plan from the rules.

It shares no code with the solvers, so it can catch their mistakes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from numbers import Integral

from shopfloor.line.goals import cobots_meant
from shopfloor.line.line import Line, LineTask
from shopfloor.line.plan import Assignment, LinePlan
from shopfloor.shop.checker.violation import Violation
from shopfloor.wording import show, show_some

_HANDS = {"human": ("worker",), "robot": ("cobot",), "together": ("worker", "cobot")}


def check_line(line: Line, plan: LinePlan, *, cobots: int | str | None = None) -> list[Violation]:
    """Return every rule that `plan` breaks.

    A feasible plan breaks none.

    The cobot limit is `cobots`, else the one that the plan's run records, else the line's.
    """
    violations = list(_cobot_rules(plan, line.stations, _cobot_limit(line, plan, cobots)))
    if fractional := [done for done in plan.tasks if not _is_whole(done)]:
        detail = "its station, start and end must be whole numbers"
        return violations + [_broken("whole numbers", done, detail) for done in fractional]
    violations += _each_task_once(line, plan)
    tasks, with_cobot = {task.id: task for task in line.tasks}, set(plan.cobots)
    for done in plan.tasks:
        violations += _place_rules(done, line.stations, with_cobot)
        if done.task in tasks:
            violations += _time_rules(done, tasks[done.task])
    return [*violations, *_precedence(line, plan), *_overlaps(plan), *_claims(plan)]


def _cobot_limit(line: Line, plan: LinePlan, cobots: int | str | None) -> int:
    if cobots is not None:
        return cobots_meant(cobots, line.stations, "cobots")
    if (recorded := plan.run.get("cobots")) is not None:
        return cobots_meant(recorded, line.stations, 'the plan\'s field "run", field "cobots"')
    return line.cobots


def _is_whole(done: Assignment) -> bool:
    return all(isinstance(number, Integral) for number in (done.station, done.start, done.end))


def _broken(rule: str, done: Assignment, detail: str) -> Violation:
    return Violation(rule, f"task {show(done.task)} on station {done.station}: {detail}")


def _cobot_rules(plan: LinePlan, stations: int, limit: int) -> Iterator[Violation]:
    placed = Counter(plan.cobots)
    for station, count in placed.items():
        if count > 1:
            yield Violation("cobot doubled", f"station {station} has {count} cobots, but takes at most one")
        if station not in range(1, stations + 1):
            yield Violation("cobot unknown", f"a cobot stands at {station}, but the stations are 1 to {stations}")
    if len(placed) > limit:
        yield Violation("cobot count", f"the limit is {limit}, but the plan places {len(placed)}: {show_some(placed)}")


def _each_task_once(line: Line, plan: LinePlan) -> Iterator[Violation]:
    listed = Counter(done.task for done in plan.tasks)
    for task in line.tasks:
        count = listed.pop(task.id, 0)
        if count == 0:
            yield Violation("missing task", f"task {show(task.id)} is not in the plan")
        elif count > 1:
            yield Violation("doubled task", f"task {show(task.id)} is in the plan {count} times")
    for name in listed:
        yield Violation("unknown task", f"task {show(name)} is not in the line")


def _place_rules(done: Assignment, stations: int, with_cobot: set[int]) -> Iterator[Violation]:
    if not 1 <= done.station <= stations:
        yield _broken("station", done, f"the stations are 1 to {stations}")
    if "cobot" in _HANDS.get(done.mode, ()) and done.station not in with_cobot:
        yield _broken("cobot needed", done, f"the mode {show(done.mode)} needs a cobot, but none stands there")


def _time_rules(done: Assignment, task: LineTask) -> Iterator[Violation]:
    times = {mode: time for mode in _HANDS if (time := getattr(task, mode)) is not None}
    if done.mode not in times:
        yield _broken("mode", done, f"it has no mode {show(done.mode)}, only {show_some(times)}")
    elif done.end - done.start != times[done.mode]:
        detail = f"it runs from {done.start} to {done.end}, but takes {times[done.mode]} in the mode {show(done.mode)}"
        yield _broken("working time", done, detail)
    if done.start < 0:
        yield _broken("start", done, f"it starts at {done.start}, before the cycle does")


def _precedence(line: Line, plan: LinePlan) -> Iterator[Violation]:
    planned = {done.task: done for done in plan.tasks}
    for task in line.tasks:
        if (done := planned.get(task.id)) is None:
            continue
        for before in (planned[other] for other in task.after if other in planned):
            who = f"its predecessor {show(before.task)}"
            if before.station > done.station:
                yield _broken("precedence", done, f"{who} is on the later station {before.station}")
            elif before.station == done.station and before.end > done.start:
                yield _broken("precedence", done, f"it starts at {done.start}, but {who} ends at {before.end}")


def _overlaps(plan: LinePlan) -> Iterator[Violation]:
    work: dict[tuple[int, str], list[Assignment]] = defaultdict(list)
    for done in sorted(plan.tasks, key=lambda done: (done.start, done.end)):
        for hand in _HANDS.get(done.mode, ()):
            work[done.station, hand].append(done)
    for (_, hand), (busy, *rest) in work.items():
        for done in rest:
            if done.start < busy.end:
                detail = f"it starts at {done.start}, but the {hand} is busy with {show(busy.task)} until {busy.end}"
                yield _broken(f"{hand} overlap", done, detail)
            if done.end > busy.end:
                busy = done


def _claims(plan: LinePlan) -> Iterator[Violation]:
    last = max((done.end for done in plan.tasks), default=0)
    if plan.cycle_time != last:
        yield Violation("cycle time", f"the plan claims {plan.cycle_time}, but its last task ends at {last}")
    if plan.value != plan.cycle_time:
        yield Violation("objective", f"the plan claims the value {plan.value}, but the cycle time {plan.cycle_time}")
    if plan.cycle_time_bound > last:
        yield Violation("bound", f"the plan claims that no cycle time is below {plan.cycle_time_bound}, but has {last}")
