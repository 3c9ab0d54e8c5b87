"""Which work waits for which, in a log whose orders branch or whose tasks spread over workstations."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from eventlogs import columns


class Branches(NamedTuple):
    """The tasks of all cases as one graph. Links are sorted by target, and lead from a lower node to a higher one."""

    node: np.ndarray
    """For each event: its task."""
    source: np.ndarray
    target: np.ndarray

    def arcs(self, chosen: np.ndarray) -> np.ndarray:
        """Two rows: each pair of positions in `chosen` events of which the second waits directly for the first."""
        members = pd.DataFrame({"node": self.node[chosen], "place": np.arange(len(chosen))})
        links = pd.DataFrame({"source": self.source, "target": self.target})
        for end in ("source", "target"):
            links = links.merge(members.set_axis([end, f"{end}_place"], axis=1))
        return links[["source_place", "target_place"]].to_numpy(dtype=np.int64).T


def read_branches(log: pd.DataFrame, row: np.ndarray, case: np.ndarray, number: np.ndarray | None) -> Branches | None:
    """For the events in `row`, with their cases and task numbers. None if the log names no predecessors."""
    if number is None or columns.AFTER not in log or not len(row):
        return None
    numbers, rank = np.unique(number, return_inverse=True)
    keys, first, node = np.unique(case * len(numbers) + rank, return_index=True, return_inverse=True)
    rank_of = {str(int(each)): place for place, each in enumerate(numbers.tolist())}
    code, texts = pd.factorize(log[columns.AFTER].take(row[first]), use_na_sentinel=False)
    ranks = [[rank_of[word] for word in str(text).split() if word in rank_of] for text in texts]
    before = [ranks[each] for each in code.tolist()]
    target = np.repeat(np.arange(len(keys)), list(map(len, before)))
    wanted = case[first][target] * len(numbers) + np.array([each for part in before for each in part], np.int64)
    source = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    known = (keys[source] == wanted) & (source < target)  # a filtered log may lack a predecessor
    return Branches(node, source[known], target[known])
