"""Figures as people read them."""

from shopfloor.shop import Shop


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def figure(value: float) -> str:
    """With two decimals, or four below 10 (where balanced values lie), and no trailing zeros."""
    return f"{value:,.{4 if abs(value) < 10 else 2}f}".rstrip("0").rstrip(".")


def duration(shop: Shop, units: float) -> str:
    """A time in the shop's unit."""
    return f"{units:,.0f} {shop.time_unit}"


def duration_with_hours(shop: Shop, units: int) -> str:
    """A time in the shop's unit, followed by the hours where that is easier to grasp."""
    hours = units * shop.seconds_per_unit / 3600
    if hours < 2 or shop.seconds_per_unit >= 3600:
        return duration(shop, units)
    return f"{duration(shop, units)} ({hours:,.1f} h)"
