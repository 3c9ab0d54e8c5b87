"""How often the task times of a log's second half fall under the 90% quantile that is fitted on its first half.

python experiments/benchmarks/fitted_times.py LOG

The log is cut midway between its first start and its last end. Only rows that had ended by then enter the fit and the
expected times. A later task contributes its workstation, activity, product and pieces, and whether it is a return.
"""

import sys

import pandas as pd

import cobotshop
from eventlogs import columns
from eventlogs.inference.expectations import comparable, expected_times
from eventlogs.inference.reports import Findings
from eventlogs.inference.shop import Rules, find_work
from eventlogs.inference.variation import fit_variation, share_below


def main(path: str) -> None:
    log = cobotshop.read_log(path)
    first, last = log[columns.START].min(), log[columns.END].max()
    cut = first + (last - first) / 2
    early = find_work(log[log[columns.END] <= cut], Rules(), Findings())
    fits = fit_variation(early.reports, early.operations.table, Findings())
    if fits.shop is None:
        sys.exit("The first half has too few cases for a fit.")
    history = comparable(early.operations.table)
    whole = find_work(log, Rules(), Findings())
    tasks = comparable(whole.operations.table)
    tasks = tasks[tasks["start"] >= (cut - whole.reports.origin).total_seconds()]
    known = expected_times(history, tasks)
    any_product = expected_times(history.assign(product=""), tasks.assign(product=""))

    def under(expected: pd.Series) -> pd.Series:
        ratios = (tasks["work"] / expected).dropna()
        found = pd.Series(False, ratios.index)
        for name, own in ratios.groupby(tasks["workstation"]):
            variation = fits.own.get(name, fits.shop).variation
            found[own.index] = share_below(own.to_numpy(), variation.distribution, max(variation.cv, 1e-6)) <= 0.9
        return found

    print(f"cut at {cut:%Y-%m-%d %H:%M}: {len(history):,} tasks before, {len(tasks):,} after")
    print(f"the shop's fit: {fits.shop}; workstations with their own: {len(fits.own)}")
    print("expected from | tasks | under the 90% quantile | 95% interval, resampling orders")
    for label, expected in (
        ("the same product", known),
        ("any product, where the same is too rare", any_product.where(known.isna())),
        ("either", known.fillna(any_product)),
    ):
        orders = under(expected).groupby(tasks["order"]).agg(["sum", "size"])
        if len(orders):
            draws = [orders.sample(frac=1, replace=True, random_state=seed).sum() for seed in range(1000)]
            low, high = pd.Series([each["sum"] / each["size"] for each in draws]).quantile([0.025, 0.975])
            hits, count = orders.sum()
            print(label, count, f"{hits / count:.1%}", f"{low:.1%} to {high:.1%}", sep=" | ")


if __name__ == "__main__":
    main(*sys.argv[1:])
