import numpy as np
import pytest

import cobotshop
from cobotshop.planning.gain import measure_gain


def test_the_gain_is_measured_against_a_feasible_plan_without_cobots(shop_file):
    shop = cobotshop.read(shop_file)
    gain = measure_gain(cobotshop.solve(shop, cobots=2, iterations=5, guide="none"))
    assert (gain.plain.makespan, gain.plain.cobots) == (210, ())
    assert not cobotshop.check(shop, gain.plain, cobots=0)
    assert {station: figures.makespan for station, figures in gain.without.items()} == {"Mill1": 207, "Drill1": 150}


def test_no_cobots_have_no_gain(shop_file):
    assert measure_gain(cobotshop.solve(cobotshop.read(shop_file), cobots=0, iterations=1, guide="none")) is None


def test_a_guides_weights_are_recorded():
    result = cobotshop.solve(cobotshop.example(), iterations=8, threads=1)
    assert len(result.weights) > 1
    assert all(np.sum(shares) == pytest.approx(1) for each in result.weights for shares in each.shares.values())
