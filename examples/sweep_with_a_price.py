"""How many cobots pay, if each must save two hours to earn its price?"""

import cobotshop
from cobotshop import figures

shop = cobotshop.example()
two_hours = 2 * 3600 / shop.seconds_per_unit
sweep = cobotshop.sweep(shop, cobots=range(5), objective="makespan", price=two_hours, iterations=3, seed=1)

print(sweep.table.to_string(index=False))
print(sweep.price_note)
print("The count that pays best:", sweep.best.cobots)
figures.sweep(sweep).savefig("sweep.png", dpi=150)
