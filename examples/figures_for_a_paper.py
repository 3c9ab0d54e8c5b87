"""Save figures as PDF files, and change one first."""

import cobotshop
from cobotshop import figures

shop = cobotshop.example()
plan = cobotshop.solve(shop, iterations=3, seed=1).plan
without_cobots = cobotshop.solve(shop, cobots=0, iterations=3, seed=1).plan

figures.bottlenecks(shop, plan, before=without_cobots).savefig("bottlenecks.pdf")
figures.waiting(shop, plan).save("waiting.pdf")

chart = figures.gantt(shop, plan, order=shop.orders[0].id)
chart.texts[0].set_visible(False)  # the title: a paper has a caption instead
chart.axes[0].axvline(plan.makespan_bound, color="black", linestyle=":")
chart.savefig("gantt.pdf", bbox_inches="tight")
print("Wrote bottlenecks.pdf, waiting.pdf and gantt.pdf")
