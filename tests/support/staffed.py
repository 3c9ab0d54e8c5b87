"""Small shops with workers. Times are hours from a Monday at 06:00, and every resource is in the group Crew."""

from shopfloor.shop.shop import Shop

ANN, CREW = {"resource": "Ann"}, {"group": "Crew"}


def hours(begin, end):
    return {"shifts": [{"days": "Mon-Fri", "from": f"{begin:02}:00", "to": f"{end:02}:00"}]}


def job(station, duration, **fields):
    return {"options": [{"workstation": station}], "duration": duration, **fields}


def staffed(stations, resources, *orders):
    return Shop(
        format=2,
        start="2030-01-07T06:00",
        time_unit="h",
        resolution=0.5,
        workstations=[{"id": name, **fields} for name, fields in stations.items()],
        resources=[{"id": name, "groups": ["Crew"], **fields} for name, fields in resources.items()],
        orders=[
            {"id": f"J{n}", "tasks": [{"id": f"T{m}", **task} for m, task in enumerate(tasks)]}
            for n, tasks in enumerate(orders)
        ],
    )


_MANNED = {"needs": [CREW], "cobot_tends": True, "cobot_factor": 1}
_NIGHTS = _MANNED | hours(6, 14) | {"cobot_shifts": hours(14, 24)["shifts"]}
_BOTH = [job("A", 4, setup=1)], [job("B", 4, setup=1)]
_LONG = [job("A", 11, setup=1, pausable=True)]
_TWO_WAYS = {"options": [{"workstation": "A", "duration": 5}, {"workstation": "A", "duration": 2, "needs": [ANN]}]}
OPTIMA = {
    "a wait": (staffed({"A": {}}, {}, [job("A", 2), job("A", 3, wait=7)]), 0, 12),
    "a wait overnight": (staffed({"A": hours(6, 14)}, {}, [job("A", 2), job("A", 3, wait=7)]), 0, 27),
    "one worker for two machines": (staffed({"A": _MANNED, "B": _MANNED}, {"Ann": {}}, *_BOTH), 0, 10),
    "one cobot frees the worker": (staffed({"A": _MANNED, "B": _MANNED}, {"Ann": {}}, *_BOTH), 1, 6),
    "a worker's shifts": (staffed({"A": _MANNED}, {"Ann": hours(6, 10)}, _LONG), 0, 52),
    "a worker's steps": (
        staffed({"A": _MANNED | {"capacity": 4}}, {"Ann": {"capacity": [[0, 1], [2, 3]]}}, *[[job("A", 2)]] * 4),
        0,
        4,
    ),
    "a workstation's steps": (staffed({"A": {"capacity": [[0, 3], [2, 0], [9, 1]]}}, {}, *[[job("A", 2)]] * 5), 0, 13),
    "the evening without a cobot": (staffed({"A": _NIGHTS}, {"Ann": {}}, _LONG), 0, 28),
    "a cobot tends in the evening": (staffed({"A": _NIGHTS}, {"Ann": {}}, _LONG), 1, 12),
    "a cobot that slows the work": (staffed({"A": {"cobot_factor": 2}}, {}, [job("A", 4)]), 1, 4),
    "a cobot that slows the setup": (staffed({"A": {"cobot_setup_factor": 3}}, {}, [job("A", 2, setup=4)]), 1, 6),
    "options that repeat": (staffed({"A": {}}, {"Ann": {}}, [_TWO_WAYS]), 0, 2),
}
"""Each entry has a shop, a number of cobots and the least makespan."""
