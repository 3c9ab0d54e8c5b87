"""Steer the search yourself: send cobots to where the best plan spends most time."""

from collections import Counter

import cobotshop
from cobotshop import figures


class LongestHours:
    def advise(self, shop, elite):
        work = Counter()
        for lot in elite[0].lots:
            work[lot.workstation] += lot.end - lot.start
        return cobotshop.Weights(cobot_to=[1 + work[workstation.id] for workstation in shop.workstations])


result = cobotshop.solve(cobotshop.example(), guide=LongestHours(), iterations=20, seed=1)
print("Cobots at:", ", ".join(result.plan.cobots))
figures.weights(result).savefig("weights.png", dpi=150)
