"""This module scales a shop's times by its factors, exactly, and rounds them as its format says.

Format 1 rounds each piece down, but not to 0. Format 2 rounds once for a lot, to the nearest tick, and a half upwards.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from shopfloor.shop.grid import exact
from shopfloor.shop.shop import Shop

Ints = NDArray[np.int64]


def scale_once(shop: Shop, stations: Ints, times: NDArray[np.float64], *, setups: bool = False) -> Ints:
    """Return times that a lot has once, such as setups, in ticks: without a cobot in column 0 and with one in 1."""
    top, bottom, index = _scaled(shop, stations, times, setups)
    rounded = np.maximum(top // bottom, top > 0) if shop.format == 1 else (2 * top + bottom) // (2 * bottom)
    return rounded.astype(np.int64)[index]


def scale_pieces(shop: Shop, stations: Ints, times: NDArray[np.float64], most: int) -> tuple[Ints, Ints, Ints]:
    """Return the whole ticks of one batch, and the numerator and denominator of the rest.

    The rest is a small fraction that rounds every lot of up to `most` batches as the exact one does.
    """
    if shop.format == 1:
        whole = scale_once(shop, stations, times)
        return whole, np.broadcast_to(np.int64(0), whole.shape), np.broadcast_to(np.int64(1), whole.shape)
    top, bottom, index = _scaled(shop, stations, times, False)
    rests = [_not_above(Fraction(a % b, b), 2 * most) for a, b in zip(top.flat, bottom.flat, strict=True)]
    rest, per = np.array(rests, np.int64).T.reshape(2, -1, 2)
    return (top // bottom).astype(np.int64)[index], rest[index], per[index]


def _scaled(
    shop: Shop, stations: Ints, times: NDArray[np.float64], setups: bool
) -> tuple[np.ndarray, np.ndarray, Ints]:
    """Return the numerators and denominators of the distinct scaled times, and each row's index into them.

    A factor of 17 digits overflows int64, so this takes Python's integers, once for each factor and time.
    """
    plain = [Fraction(station.time_factor) / shop.grid.step for station in shop.workstations]
    helped = [f * Fraction(shop.cobot_factors(s)[not setups]) for f, s in zip(plain, shop.workstations, strict=True)]
    kinds: dict[tuple[Fraction, Fraction], int] = {}
    kind = np.array([kinds.setdefault(pair, len(kinds)) for pair in zip(plain, helped, strict=True)])
    ratios = np.array([[f.as_integer_ratio() for f in pair] for pair in kinds], dtype=object)
    values, value_index = np.unique(times, return_inverse=True)
    pairs, index = np.unique(kind[stations] * len(values) + value_index, return_inverse=True)
    given = [(int(time), 1) if time.is_integer() else exact(time).as_integer_ratio() for time in values.tolist()]
    ratio, time = ratios[pairs // len(values)], np.array(given, dtype=object)[pairs % len(values)]
    return time[:, :1] * ratio[:, :, 0], time[:, 1:] * ratio[:, :, 1], index


def _not_above(value: Fraction, most: int) -> tuple[int, int]:
    """Return the largest fraction up to `value` whose denominator is at most `most`.

    Its multiples up to `most` have the same whole parts as those of `value`.
    """
    nearest = value.limit_denominator(most)
    top, bottom = nearest.as_integer_ratio()
    if nearest <= value:
        return top, bottom
    # Its lower neighbour a/b in the Farey sequence has top × b - bottom × a = 1, with b as large as it may be.
    below = most - (most - pow(top, -1, bottom)) % bottom
    return (top * below - 1) // bottom, below
