"""This module makes one run on a permutation shop. Every schedule comes from a sequence, so no order overtakes."""

from cobotshop.exact.shop.canonical import with_all_cobots
from cobotshop.exact.shop.flow.model import FlowModel
from cobotshop.exact.shop.model import ShopModel
from cobotshop.exact.shop.run import ShopRun
from cobotshop.exact.shop.schedule import Schedule, from_plan, to_plan
from memetic.baselines.flow.dispatching import best_by_rules
from shopfloor.shop.flow import plan_of_sequence, sequence_of


class FlowRun(ShopRun):
    def first_schedule(self, given: Schedule | None) -> Schedule:
        problem = self._problem
        shop, objective = problem.shop, problem.objective
        plan = to_plan(problem, given, 0) if given else best_by_rules(shop, objective, problem.cobots)
        cobots = with_all_cobots(problem, given or from_plan(problem, plan))
        return from_plan(problem, plan_of_sequence(shop, sequence_of(shop, plan), cobots, objective))

    def build_model(self, hint: Schedule) -> ShopModel:
        return FlowModel(self._problem, hint, self.checkpoint)
