import math
from itertools import product

import pytest

from cobotshop.studies.analysis.statistics import holm, improvement, rank_biserial, wilcoxon


@pytest.mark.parametrize(
    ("value", "reference", "maximised", "expected"),
    [
        (90, 100, False, 0.1),
        (1.5, 1.2, True, 0.25),
        (-1, -2, True, 0.5),
        (-1, -2, False, -0.5),
        (0, 0, False, 0),
        (3, 0, False, -1),
        (0.1 + 0.2, 0.3, False, 0),
        (None, 5, True, -math.inf),
        (5, None, False, math.inf),
        (None, None, False, 0),
    ],
)
def test_improvement(value, reference, maximised, expected):
    assert improvement(value, reference, maximised=maximised) == pytest.approx(expected, abs=0, rel=1e-9)


@pytest.mark.parametrize(
    ("differences", "signed_ranks"),
    [
        ([0.1, 0.2, 0.3, 0.4, 0.5, 0.6], [1, 2, 3, 4, 5, 6]),
        ([0, 0.2, -0.2, 0.5, 0.7, 0], [1.5, -1.5, 3, 4]),
        ([0.1, 0.2, -math.inf, math.inf, math.inf], [1, 2, -4, 4, 4]),
        ([-1, -2, *range(3, 15)], [-1, -2, *range(3, 15)]),
        ([-0.3], [-1]),
    ],
)
def test_wilcoxon_and_effect_agree_with_counting_every_choice_of_signs(differences, signed_ranks):
    sums = [sum(choice) for choice in product(*((rank, -rank) for rank in signed_ranks))]
    as_extreme = sum(abs(total) >= abs(sum(signed_ranks)) for total in sums)
    assert wilcoxon(differences) == pytest.approx(as_extreme / len(sums))
    assert rank_biserial(differences) == pytest.approx(sum(signed_ranks) / sum(map(abs, signed_ranks)))


def test_many_tied_ranks_follow_the_normal_approximation():
    z = (15 - 5) / math.sqrt(20)  # all ranks equal: the sign test
    assert wilcoxon([1] * 15 + [-1] * 5) == pytest.approx(math.erfc(z / math.sqrt(2)))


@pytest.mark.parametrize("differences", [[], [0.0] * 30])
def test_ties_are_no_evidence(differences):
    assert (wilcoxon(differences), rank_biserial(differences)) == (1, 0)


def test_holm_steps_down_never_falls_and_stops_at_one():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
