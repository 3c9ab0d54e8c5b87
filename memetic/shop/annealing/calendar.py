"""These steps fit a lot into a workstation's working windows."""

from memetic.jit import inline
from memetic.shop.annealing.rules import Rules

NO_FIT = -1


@inline
def _window_at(rules: Rules, station: int, time: int) -> tuple[int, int]:
    """Returns the first window that closes at `time` or later, or the one past the last, and its period's offset."""
    calendar = rules.stations[station]
    offset = 0
    if calendar.period:
        beyond = time - rules.windows[calendar.repeat_from].opens
        if beyond >= calendar.period:
            offset = beyond - beyond % calendar.period
    low, high = calendar.first + 0, calendar.end + 0
    while low < high:
        middle = (low + high) >> 1
        if rules.windows[middle].closes + offset < time:
            low = middle + 1
        else:
            high = middle
    return low, offset


@inline
def start_unbroken(rules: Rules, station: int, earliest: int, work: int) -> int:
    """Returns the first start that leaves room for all the work, or NO_FIT."""
    calendar = rules.stations[station]
    window, offset = _window_at(rules, station, earliest)
    while True:
        if window == calendar.end:
            if work > calendar.longest:
                return NO_FIT
            window, offset = calendar.repeat_from, offset + calendar.period
        start = max(earliest, rules.windows[window].opens + offset)
        if start + work <= rules.windows[window].closes + offset:
            return start
        window += 1


@inline
def span_with_pauses(rules: Rules, station: int, earliest: int, work: int) -> tuple[int, int]:
    """Returns the start and end of work that pauses through downtime."""
    calendar = rules.stations[station]
    window, offset = _window_at(rules, station, earliest + 1)
    start = NO_FIT
    while True:
        if window == calendar.end:
            window, offset = calendar.repeat_from, offset + calendar.period
            if start != NO_FIT:
                periods = (work - 1) // calendar.open_time
                work, offset = work - periods * calendar.open_time, offset + periods * calendar.period
        resumed = max(earliest, rules.windows[window].opens + offset)
        start = resumed if start == NO_FIT else start
        room = rules.windows[window].closes + offset - resumed
        if work <= room:
            return start, resumed + work
        window, work = window + 1, work - room
