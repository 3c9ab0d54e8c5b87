"""The best value of a tiny cell, by trying all that the robots can do at every tick. It knows no gaps or orders."""

from itertools import product

from shopfloor.cell.routes import CellLayout
from shopfloor.cell.state import CellState


def least_value(cell, state=None):
    """None if the state cannot be continued. A floor is each part's moves made and arrival, and each robot's stand."""
    state, floor = state or CellState(), CellLayout(cell)
    routes = [floor.legs(job) for job in cell.jobs]
    long_ago = max(floor.empty(one, other) for one in floor.places for other in floor.places)
    floors = {(((0, 0),) * len(routes), tuple((robot.id, None, 0) for robot in cell.robots)): 0}
    best, now = None, 0
    while floors and (best is None or now < best):
        kept = {move.job for move in state.kept if move.start == now}
        following = {}
        for (parts, robots), deviation in floors.items():
            for chosen in product(*(_choices(cell, floor, routes, parts, robot, now) for robot in robots)):
                moved = [job for job in chosen if job is not None]
                if now < state.at and {cell.jobs[job].id for job in moved} != kept:
                    continue
                if not _is_allowed(floor, routes, parts, moved, now):
                    continue
                after, stands, missed = list(parts), list(robots), deviation
                for number, job in enumerate(chosen):
                    if job is None:
                        stands[number] = (*robots[number][:2], max(robots[number][2], now - long_ago))
                        continue
                    leg = routes[job][parts[job][0]]
                    end = now + leg.duration
                    after[job], stands[number] = (parts[job][0] + 1, end), (leg.robot, leg.destination, end)
                    if leg.destination == "O":
                        missed += abs(end - state.promises.get(cell.jobs[job].id, end))
                if all(made == len(route) for (made, _), route in zip(after, routes, strict=True)):
                    value = round(stands[0][2] + state.gamma * missed, 4)
                    best = value if best is None else min(best, value)
                    continue
                key = (
                    tuple(_forget(part, route, now) for part, route in zip(after, routes, strict=True)),
                    tuple(stands),
                )
                following[key] = min(missed, following.get(key, missed))
        floors, now = following, now + 1
    return best


def _forget(part, route, now):
    """When a part arrived no longer matters once it is free to go."""
    made, arrival = part
    return (made, max(arrival, now - route[made - 1].stay)) if made else part


def _choices(cell, floor, routes, parts, robot, now):
    name, place, free = robot
    yield None
    for job, (made, arrival) in enumerate(parts):
        if made < len(routes[job]) and routes[job][made].robot == name:
            ready = arrival + routes[job][made - 1].stay if made else cell.jobs[job].release
            if now >= ready and (place is None or now >= free + floor.empty(place, routes[job][made].origin)):
                yield job


def _is_allowed(floor, routes, parts, moved, now):
    inside = {job: routes[job][made - 1] for job, (made, _) in enumerate(parts) if 0 < made < len(routes[job])}
    for job, leg in inside.items():
        if leg.no_wait and parts[job][1] + leg.stay == now and job not in moved:
            return False
        there = [other for other in inside if inside[other].destination == leg.destination and parts[other][1] < now]
        if parts[job][1] == now and any(other not in moved or leg.destination in floor.workstations for other in there):
            return False
    return True
