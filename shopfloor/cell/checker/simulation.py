"""The simulation follows robots, parts and places, from one pick-up or put-down to the next."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from shopfloor.cell.cell import Cell
from shopfloor.cell.checker.layout import Layout, Stop
from shopfloor.cell.places import INPUT
from shopfloor.cell.plan import Move
from shopfloor.shop.checker.violation import Violation
from shopfloor.wording import show

# What comes first at one instant. A workstation must be empty before the put-down, but a buffer may be emptied at it.
_LOAD_WORKSTATION, _PICK_UP, _LOAD_BUFFER = range(3)


@dataclass
class _Part:
    place: str
    since: int
    ahead: list[Stop]
    task_time: int | None = None
    strayed: bool = False
    """It has left its route, which is said once."""
    carried_by: Move | None = None
    """This is the move that it was last picked up for."""


def broken(rule: str, move: Move, detail: str) -> Violation:
    way = f"from {show(move.origin)} to {show(move.destination)}"
    return Violation(rule, f"job {show(move.job)}, {way} at {move.start}: {detail}")


class Simulation:
    """After a broken rule it goes on as the plan says, so that one mistake is not named again at every later move."""

    def __init__(self, cell: Cell) -> None:
        self._cell, self._layout = cell, Layout(cell)
        self._parts = {job.id: _Part(INPUT, job.release, self._layout.route(job)) for job in cell.jobs}
        self._last_move: dict[str, Move] = {}
        self._lying_at: dict[str, dict[str, int]] = defaultdict(dict)

    def play(self, moves: Iterable[Move]) -> Iterator[Violation]:
        events = []
        for move in sorted(moves):
            yield from self._unknown_names(move)
            events.append((move.start, _PICK_UP, move))
            if move.destination in self._layout.workstations:
                events.append((move.end, _LOAD_WORKSTATION, move))
            elif move.destination in self._layout.buffers:
                events.append((move.end, _LOAD_BUFFER, move))
        for _, event, move in sorted(events):
            if event == _PICK_UP:
                yield from self._drive_robot(move)
            if part := self._parts.get(move.job):
                yield from self._pick_up(part, move) if event == _PICK_UP else self._put_down(part, move)
        for job, part in self._parts.items():
            if part.ahead and not part.strayed:
                detail = f"stays at {show(part.place)}, but must go on to {show(part.ahead[0].place)}"
                yield Violation("unfinished job", f"job {show(job)} {detail}")

    def _unknown_names(self, move: Move) -> Iterator[Violation]:
        if move.job not in self._parts:
            yield broken("unknown job", move, "the cell has no such job")
        if move.robot not in self._layout.reach:
            yield broken("unknown robot", move, f"the cell has no robot {show(move.robot)}")
        for place in sorted({move.origin, move.destination} - self._layout.places):
            yield broken("unknown place", move, f"the cell has no place {show(place)}")

    def _drive_robot(self, move: Move) -> Iterator[Violation]:
        if (reach := self._layout.reach.get(move.robot)) is None:
            return
        robot, ends = f"robot {show(move.robot)}", {move.origin, move.destination}
        for place in sorted(ends & self._layout.places - reach):
            yield broken("region", move, f"{robot} does not reach {show(place)}")
        if ends <= reach and move.end - move.start != (time := self._layout.loaded_time(move.origin, move.destination)):
            yield broken("move time", move, f"it ends at {move.end}, but the move takes {time}")
        last = self._last_move.get(move.robot)
        if last and move.start < last.end:
            yield broken("robot busy", move, f"{robot} carries job {show(last.job)} until {last.end}")
        elif last and {last.destination, move.origin} <= reach:
            there = last.end + self._layout.empty_time(last.destination, move.origin)
            if move.start < there:
                detail = f"{robot} leaves {show(last.destination)} at {last.end}, and cannot be there before {there}"
                yield broken("empty move", move, detail)
        if not last or move.end >= last.end:
            self._last_move[move.robot] = move

    def _pick_up(self, part: _Part, move: Move) -> Iterator[Violation]:
        if move.origin != part.place:
            yield broken("part elsewhere", move, f"the part is at {show(part.place)}")
            part.strayed = True
        elif part.carried_by and move.start < part.since:
            yield broken("part elsewhere", move, f"the part gets there only at {part.since}")
        else:
            yield from self._judge_stay(part, move)
        stop = part.ahead.pop(0) if part.ahead else None
        if not part.strayed and (stop is None or stop.place != move.destination):
            yield broken("route", move, f"its next stop is {show(stop.place)}" if stop else "its route has ended")
            part.strayed = True
        self._lying_at[part.place].pop(move.job, None)
        part.task_time = stop.duration if stop and not part.strayed else None
        part.place, part.since, part.carried_by = move.destination, move.end, move

    def _judge_stay(self, part: _Part, move: Move) -> Iterator[Violation]:
        stay, least = move.start - part.since, self._cell.minimum_stay
        if part.carried_by is None:
            if stay < 0:
                yield broken("release", move, f"the job is released only at {part.since}")
        elif part.task_time is not None:
            if stay != part.task_time:
                fault = "is not done" if stay < part.task_time else "may not wait"
                yield broken("no-wait", move, f"the part {fault}: its task ends at {part.since + part.task_time}")
        elif part.place in self._layout.buffers:
            if stay < least:
                yield broken("minimum stay", move, f"the part must stay in the buffer until {part.since + least}")
            elif stay > least and self._cell.pickup == "no-wait":
                yield broken("no-wait", move, f"the part may not wait: it must leave at {part.since + least}")

    def _put_down(self, part: _Part, move: Move) -> Iterator[Violation]:
        lying = self._lying_at[move.destination]
        if other := next((job for job in lying if job != move.job), None):
            rule = "buffer occupied" if move.destination in self._layout.buffers else "workstation occupied"
            detail = f"it is put down at {move.end}, but job {show(other)} has been there since {lying[other]}"
            yield broken(rule, move, detail)
        if part.carried_by == move:  # else it is already on its next move, as after no stay at all in a buffer
            lying[move.job] = move.end
