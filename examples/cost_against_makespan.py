"""What does it cost to finish sooner?"""

import cobotshop
from cobotshop import figures

front = cobotshop.pareto(cobotshop.example(), points=5, iterations=3, seed=1)

print(front.table.to_string(index=False))
front.write("front")
figures.pareto(front).savefig("front.png", dpi=150)
