"""This program runs pm4py's search for `pm4py_search`. It needs nothing else of ours.

A request comes as JSON on standard input. After each round, one line of JSON with its models goes to standard output.
"""

import json
import os
import sys
import threading
import time
from contextlib import redirect_stdout
from datetime import UTC, datetime, timedelta
from typing import Any

_GRACE = 2.0
"""This process ends itself so many seconds past the deadline, should its parent be gone."""


def main() -> None:
    request, answers = json.load(sys.stdin), sys.stdout
    watchdog = threading.Timer(request["deadline"] - time.time() + _GRACE, os._exit, [0])
    watchdog.daemon = True
    watchdog.start()
    with redirect_stdout(sys.stderr):  # pm4py greets on import.
        from pm4py.algo.discovery.local_process_models.algorithm import find_local_process_models

        log = _event_log(request["traces"])
        for activities, leaves in request["rounds"]:
            if (left := request["soft_deadline"] - time.time()) <= 0:
                return
            options = {"max_iterations": leaves, "time_limit": left, "progress_bar_type": None, **request["thresholds"]}
            found = find_local_process_models(log, list(map(str, activities)), parameters=options)
            models = [{"tree": _nested(tree), **vars(quality)} for tree, quality in found]
            print(
                json.dumps({"whole": time.time() < request["soft_deadline"], "models": models}),
                file=answers,
                flush=True,
            )


def _event_log(traces: list[list[int]]) -> Any:
    """Build an `EventLog`, since pm4py's coverage is wrong on a DataFrame. The times only keep the order."""
    from pm4py.objects.log.obj import Event, EventLog, Trace

    def event(place: int, activity: int) -> Any:
        moment = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(seconds=place)
        return Event({"concept:name": str(activity), "time:timestamp": moment})

    return EventLog(
        [
            Trace([event(*step) for step in enumerate(trace)], attributes={"concept:name": f"case {number}"})
            for number, trace in enumerate(traces)
        ]
    )


def _nested(tree: Any) -> Any:
    return int(tree.label) if tree.operator is None else [tree.operator.value, *map(_nested, tree.children)]


if __name__ == "__main__":
    main()
