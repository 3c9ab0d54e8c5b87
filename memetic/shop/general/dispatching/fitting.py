"""A fitter holds one thread's dispatcher, and gives it the first numbers of each rule."""

from typing import NamedTuple

import numpy as np

from memetic.engine import SearchContext
from memetic.rng import new_rng_state
from memetic.shop.advice import Advice
from memetic.shop.general.dispatching import dispatcher as kernel
from memetic.shop.general.dispatching.climbing import Climb, climb_hill
from memetic.shop.general.dispatching.dispatcher import PARAMETERS, Dispatcher
from memetic.shop.general.dispatching.reserving import reserve
from memetic.shop.general.lists import LotList
from memetic.shop.general.relaxation import weeks_per_working_week
from memetic.shop.general.rules import Rules
from memetic.shop.model import Model
from shopfloor.shop.calendar import FOREVER
from shopfloor.shop.rules import Rule, uses

TEXTBOOK_RULES = (kernel.FIFO, kernel.EDD, kernel.SPT, kernel.ATCS)
SETUP_SHARE = 0.5
"""A task with a family is expected to need this share of its setup."""
RELIEF = 0.5
"""A cobot that frees a worker is first taken to gain as much as one that saves this share of the time."""


class Fitted(NamedTuple):
    """A rule's numbers and cobots, with the plan that they give."""

    loss: float
    numbers: np.ndarray
    cobots: np.ndarray
    lots: np.ndarray


def _cobot_effects(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """Returns what a cobot multiplies each workstation's load by, and its gain there as a part of the greatest."""
    shop, table = model.shop, model.table
    factor = np.array([float(shop.cobot_factors(station)[1]) for station in shop.workstations])
    factor *= weeks_per_working_week(table, tended=True) / weeks_per_working_week(table)
    gain = np.maximum(1 - factor, 0.01) + [RELIEF * bool(s.cobot_tends and s.needs) for s in shop.workstations]
    return factor, gain / gain.max()


class Fitter:
    def __init__(self, model: Model, rules: Rules, lot_list: LotList) -> None:
        self._model, self._rules, self._list = model, rules, lot_list
        table = model.table
        self._stretch = rules.stations["stretch"][: len(table.slots)]
        self._factor, self._gain = _cobot_effects(model)
        saved = (1 - SETUP_SHARE) * table.setup[:, 0] * (table.family[table.option_task] >= 0)
        self._option_work = np.maximum(model.option_time - saved, 1e-3)
        self._dispatcher = self._new_dispatcher()

    def _new_dispatcher(self) -> Dispatcher:
        model, table, layout = self._model, self._model.table, self._model.layout
        station, first_option = table.option_workstation, table.option_start[:-1]
        timekeeper = int(station[np.argmin(self._stretch[station])])
        tasks = np.zeros(len(table.amount), kernel.TASK)
        tasks["family"], tasks["pool"] = table.family, station[first_option]
        tasks["work"] = np.add.reduceat(self._option_work, first_option) / np.diff(table.option_start)
        tasks["lead"] = tasks["work"] * table.least_by_task(self._stretch[station]) / model.stretch

        orders, goal = np.zeros(len(table.due), kernel.ORDER), model.objective
        dates = np.minimum(table.due if goal.tardiness_weight or goal.late_weight else FOREVER, table.promised)
        if goal.flow_weight and not goal.tardiness_weight:
            dates = np.minimum(dates, self._rules.orders["release"])
        # An order without a date is due far enough ahead that its slack only tells how much work is left after a task.
        far = model.bound + 2 * model.stretch * float(np.bincount(table.order_of, tasks["lead"]).max())
        dates = np.where(dates < FOREVER, dates, max(4 * far, dates[dates < FOREVER].max(initial=0)))
        orders["date"] = list(map(table.calendars[timekeeper].worked_by, dates.astype(np.int64).tolist()))
        orders["log_weight"] = np.log(table.weight + 1e-9) * model.dated

        queues, sizes = np.zeros(len(table.slots), kernel.QUEUE), np.bincount(station, minlength=len(table.slots))
        queues["first"], queues["slots"] = np.cumsum(sizes) - sizes, layout.shared_slots
        queues["first_slot"] = np.cumsum(layout.shared_slots) - layout.shared_slots
        pinned = uses(table, Rule.PINS)
        cobots = self.place_by_load() if pinned else table.cobot_fixed
        reservations = reserve(table, layout, cobots, tasks["lead"] * model.stretch)
        tasks["reserved"][reservations.lots["task"]] = True
        arrivals = np.flatnonzero((np.diff(table.pred_start) == 0) & ~tasks["reserved"])
        return Dispatcher(
            tasks=tasks,
            orders=orders,
            queues=queues,
            waiting=np.zeros(len(station), kernel.WAITING),
            wakes=np.zeros(2 << (len(queues) - 1).bit_length(), np.int64),
            topological=table.topological.copy(),
            arrivals=arrivals[np.argsort(table.not_before[arrivals], kind="stable")],
            reservations=reservations,
            timekeeper=timekeeper,
            typical_work=max(1.0, float(tasks["work"].mean())),
            time_price=model.stretch * model.time_price / (len(orders) if model.dated else 1) + 1e-30,
        )

    def loads(self, cobots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns each workstation's load if tasks are shared by speed, as a share of the heaviest, and its work."""
        table, station = self._model.table, self._model.table.option_workstation
        work = self._option_work * np.where(cobots[station], self._factor[station], 1.0)
        slots = np.where(table.slots > 0, table.slots, len(table.amount))
        speed = slots[station] / (work * self._stretch[station])
        share = speed / np.add.reduceat(speed, table.option_start[:-1])[table.option_task]
        total = np.bincount(station, share * work, len(slots))
        load = total * self._stretch / slots
        return load / load.max(), total

    def capacity_prices(self, cobots: np.ndarray) -> np.ndarray:
        """Working time is dear where the load is high, and where it is a large part of what a task can choose from."""
        table, station = self._model.table, self._model.table.option_workstation
        slots = np.where(table.slots > 0, table.slots, len(table.amount))
        choice = np.add.reduceat((slots / self._stretch)[station], table.option_start[:-1])[table.option_task]
        mean_choice = (np.bincount(station, choice, len(slots)) + 1e-9) / (
            np.bincount(station, minlength=len(slots)) + 1e-9
        )
        return self.loads(cobots)[0] ** self._model.tuning.load_power / mean_choice

    def cobot_worth(self, cobots: np.ndarray) -> np.ndarray:
        """This is the priced work at each workstation, of which a cobot takes a share away."""
        return self.capacity_prices(cobots) * self.loads(cobots)[1] * self._gain

    def place_by_load(self) -> np.ndarray:
        model = self._model
        cobots = model.table.cobot_fixed.astype(np.uint8)
        while missing := model.cobots - int(cobots[model.places].sum()):
            free = model.places[cobots[model.places] == 0]
            cobots[free[np.argsort(-self.cobot_worth(cobots)[free], kind="stable")[: 1 + missing // 20]]] = 1
        return cobots

    def first_numbers(self, cobots: np.ndarray, rule: int = kernel.FITTED) -> np.ndarray:
        model, numbers = self._model, np.zeros(PARAMETERS)
        if rule == kernel.FITTED:
            numbers[:] = model.tuning.rule
            numbers[kernel.REMAINING] *= model.dated
            numbers[kernel.GIVE_UP] *= bool(model.objective.late_weight)
        else:
            numbers[kernel.IDLE], numbers[kernel.COST] = 1e30, 1.0  # These rules never leave a workstation idle.
        if rule == kernel.ATCS:
            # Its authors look 3 mean tasks ahead, and scale setups by about half of the mean one.
            setup = max(1.0, float(model.table.setup[:, 0].mean()))
            numbers[[kernel.LEAD, kernel.SLACK, kernel.SETUP]] = 2.0, 1 / 3, 2 * self._dispatcher.typical_work / setup
        return np.concatenate([numbers, self.capacity_prices(cobots) + 1e-9, np.zeros(len(model.table.due))])

    def advised(self, fitted: Fitted, advice: Advice, context: SearchContext, *, first: bool) -> Fitted:
        """Tries the guide's prices, its likeliest cobot moves and its late orders, and keeps what helps.

        The `first` prices are taken on trust: the numbers in hand have had many tries, and owe much to luck.
        """
        model, tuning, stations = self._model, self._model.tuning, len(fitted.cobots)
        if advice.price is not None:
            pools, numbers = self._dispatcher.tasks["pool"], fitted.numbers.copy()
            prices, table = numbers[PARAMETERS : PARAMETERS + stations], model.table
            of_tasks = np.add.reduceat(advice.price[table.option_workstation], table.option_start[:-1])
            total = np.bincount(pools, of_tasks / np.diff(table.option_start), stations)
            mined = total / np.maximum(np.bincount(pools, minlength=stations), 1) + 1e-9
            prices *= (mined * prices[pools].mean() / mined[pools].mean() / prices) ** tuning.mined_price_share
            trial = self.fit(numbers, fitted.cobots, context)
            fitted = trial if first or trial.loss < fitted.loss else fitted

        placed, before = fitted.cobots[model.places] == 1, fitted
        sources, targets = model.places[placed], model.places[~placed]
        for source in sources[np.argsort(-advice.cobot_from[sources], kind="stable")[: tuning.advised_sources]]:
            for target in targets[np.argsort(-advice.cobot_to[targets], kind="stable")[: tuning.advised_targets]]:
                cobots = before.cobots.copy()
                cobots[source], cobots[target] = 0, 1
                fitted = min(fitted, self.fit(before.numbers, cobots, context), key=lambda each: each.loss)

        numbers = fitted.numbers.copy()
        first_tasks = model.table.order_start[:-1]
        numbers[PARAMETERS + stations :] += tuning.late_bias * np.maximum.reduceat(advice.earlier, first_tasks)
        return min(fitted, self.fit(numbers, fitted.cobots, context), key=lambda each: each.loss)

    def fit(
        self,
        numbers: np.ndarray,
        cobots: np.ndarray,
        context: SearchContext,
        *,
        tries: int = 0,
        bias_rate: float = 0.0,
        advice: Advice | None = None,
        rule: int = kernel.FITTED,
    ) -> Fitted:
        """Dispatches by the numbers and cobots, after trying so many changes to them."""
        model, lot_list, tuning = self._model, self._list, self._model.tuning
        sources = targets = model.table.cobot_allowed.astype(np.float64)
        if tries:
            worth = self.cobot_worth(cobots) + 1e-30
            worth = worth / worth.max() + tuning.worth_floor
            sources, targets = sources / worth**tuning.worth_power, targets * worth**tuning.worth_power
        if advice is not None:
            sources, targets = sources * (advice.cobot_from + 1e-9), targets * (advice.cobot_to + 1e-9)
        cobot_rate = tuning.cobot_try_rate * (0 < model.cobots < len(model.places))
        climb = Climb(
            tries, cobot_rate, tuning.price_try_rate, float(bias_rate), sources, targets, new_rng_state(context.rng)
        )
        both, cobots = np.stack([numbers, numbers]), cobots.copy()
        arrays = model.layout, self._rules, lot_list.clock, self._dispatcher
        count = climb_hill(*arrays, rule, climb, both, cobots, lot_list.lots, context.halt)
        return Fitted(float(lot_list.clock.figures["loss"][0]), both[0], cobots, lot_list.lots[:count].copy())
