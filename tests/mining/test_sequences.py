import pandas as pd

from eventlogs import columns
from mining.events import encode
from mining.sequences import Changeover, find_sequences, recurring_runs


def events_of(*plans):
    """A plan is a text of orders on one workstation. An order's letter is its family, and "-" stands for none."""
    rows = [
        (f"{order} {plan}", plan, order, "T", "Mill", pd.Timestamp(at, unit="h"), order[0].strip("-") or None, 60.0)
        for plan, orders in enumerate(plans)
        for at, order in enumerate(orders.split())
    ]
    names = columns.CASE, columns.PLAN, columns.ORDER, columns.TASK, columns.WORKSTATION, columns.END
    return encode(pd.DataFrame(rows, columns=[*names, columns.FAMILY, columns.SETUP]))


def chains(events, **options):
    return [(" ".join(order for order, _ in run.tasks), run.support) for run in recurring_runs(events, **options)]


def test_runs_of_families_form_models_with_their_changeovers():
    [found] = find_sequences(events_of("a1 a2 b1 -1 a3 a4 b2 -2 a5 -3 b3"))
    assert (str(found), found.model.frequency, found.workstations) == ("a → b", 2, ("Mill",))
    assert found.run_lengths == (5 / 3, 1)
    assert found.links == (Changeover("a", "b", 2, 60),)


def test_recurring_runs_keep_to_one_family_and_to_most_plans():
    events = events_of("a1 a2 a3 b1 b2 -1 -2", "a1 a2 a3 b1 b2 -1 -2", "a3 a1 a2 b1 b2 -1 -2")
    assert chains(events) == [("b1 b2", 1), ("a1 a2 a3", 2 / 3)]
    assert sorted(chains(events, above=0.9)) == sorted(chains(events, longest=2)) == [("a1 a2", 1), ("b1 b2", 1)]


def test_links_that_form_a_circle_give_no_run_that_most_plans_lack():
    [(chain, support)] = chains(events_of("a1 a2 a3", "a2 a3 a1", "a3 a1 a2"))
    assert (len(chain.split()), support) == (2, 2 / 3)
