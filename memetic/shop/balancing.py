"""Load balancing chooses workstations by load alone, before any sequence is known.

The heaviest load stands in for the makespan. It is smoothed (log-sum-exp), so that relieving one of several
heavy workstations already counts as a gain.
"""

import math
from typing import NamedTuple

import numpy as np

from memetic.jit import inline, kernel
from memetic.shop.layout import Layout, working_time


class Loads(NamedTuple):
    """The arrays have an entry for each workstation."""

    longest_order: float  # loads below this do not decide the makespan
    price: np.ndarray  # what a unit of working time there adds to the loss, whatever the load
    idle: np.ndarray  # time that a slot there cannot use, at the start and the end of any plan
    work: np.ndarray  # result: working time over all slots
    pressure: np.ndarray  # result: its share in the smoothed makespan


@inline
def _pressure(layout: Layout, loads: Loads, station: int, work: float, peak: float, steepness: float) -> float:
    if layout.capacity[station] == 0:
        return 0.0
    return math.exp(min(50.0, steepness * (loads.idle[station] + work / layout.capacity[station] - peak)))


@inline
def _rescale(layout: Layout, loads: Loads, sharpness: float) -> tuple[float, float, float]:
    """Measures pressure from the present peak load. Returns that peak, the steepness and the total pressure."""
    peak = max(1.0, loads.longest_order)
    for station in range(len(loads.work)):
        if layout.capacity[station]:
            peak = max(peak, loads.idle[station] + loads.work[station] / layout.capacity[station])
    total = 1e-9 + math.exp(sharpness * (loads.longest_order / peak - 1))
    for station in range(len(loads.work)):
        loads.pressure[station] = _pressure(layout, loads, station, loads.work[station], peak, sharpness / peak)
        total += loads.pressure[station]
    return peak, sharpness / peak, total


@kernel
def balance(
    layout: Layout, cobots: np.ndarray, option: np.ndarray, loads: Loads, movable: np.ndarray, sharpness: np.ndarray
) -> float:
    """Gives each movable task in turn its best option, once for each sharpness. Returns the smoothed loss."""
    for station in range(len(loads.work)):
        loads.work[station] = 0.0
    for task in range(len(layout.tasks)):
        time = working_time(layout, cobots, option[task], layout.tasks[task].amount)
        loads.work[layout.options[option[task]].workstation] += time

    for sweep in range(len(sharpness)):
        peak, steepness, total = _rescale(layout, loads, sharpness[sweep])
        for index in range(len(movable)):
            task = movable[index]
            amount, held = layout.tasks[task].amount, option[task]
            source, freed = layout.options[held].workstation, working_time(layout, cobots, held, amount)
            eased = _pressure(layout, loads, source, loads.work[source] - freed, peak, steepness)
            least, best_time, best_pressure = 0.0, 0, 0.0
            for number in range(layout.tasks[task].options_from, layout.tasks[task].options_to):
                if number == held:
                    continue
                target, time = layout.options[number].workstation, working_time(layout, cobots, number, amount)
                raised = _pressure(layout, loads, target, loads.work[target] + time, peak, steepness)
                growth = (raised - loads.pressure[target] + eased - loads.pressure[source]) / total
                change = layout.makespan_weight * math.log1p(max(growth, -0.999999)) / steepness
                change += time * loads.price[target] - freed * loads.price[source]
                if change < least:
                    least, best_time, best_pressure, option[task] = change, time, raised, number
            if option[task] != held:
                target = layout.options[option[task]].workstation
                total += best_pressure - loads.pressure[target] + eased - loads.pressure[source]
                loads.work[source] -= freed
                loads.work[target] += best_time
                loads.pressure[source], loads.pressure[target] = eased, best_pressure
                if not 0.01 < total < 1e6:  # Rounding errors would swamp it.
                    peak, steepness, total = _rescale(layout, loads, sharpness[sweep])

    peak, steepness, total = _rescale(layout, loads, sharpness[-1])
    loss = layout.makespan_weight * (peak + math.log(total) / steepness)
    for station in range(len(loads.work)):
        loads.pressure[station] /= total
        loss += loads.price[station] * loads.work[station]
    return loss
