from dataclasses import dataclass

from memetic.population import Population


@dataclass(frozen=True)
class Point:
    place: float
    loss: float
    feasible: bool = True


def filled(stage):
    population = Population(2, lambda one, other: abs(one.place - other.place))
    for point in (Point(0, 1), Point(100, 9), Point(1, 2)):
        population.insert(point, stage)
    return population


def test_early_on_a_poor_but_distant_individual_outlives_a_good_lookalike():
    assert filled(stage=0.0).members == [Point(0, 1), Point(100, 9)]


def test_at_the_end_only_quality_counts():
    assert filled(stage=1.0).members == [Point(0, 1), Point(1, 2)]


def test_the_elite_keeps_the_best_but_no_copies():
    population = filled(stage=0.0)
    population.insert(Point(0, 1), 0.0)
    assert population.elite == [Point(0, 1), Point(1, 2), Point(100, 9)]
