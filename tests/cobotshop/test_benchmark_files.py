import pytest

import cobotshop
from tests.support import shared_data


@pytest.mark.parametrize("pattern", ["fjsp/*.txt", "jsp/*.txt", "fajsp/*.txt", "shops/*.json"])
def test_every_benchmark_file_gives_a_plan_that_keeps_the_rules(pattern):
    paths = sorted(shared_data().glob(pattern))
    assert paths
    for path in paths:
        shop = cobotshop.read(path)
        plan = cobotshop.solve(shop, cobots="20%", iterations=1, threads=1, guide="none").plan
        assert cobotshop.check(shop, plan) == [], path.name
