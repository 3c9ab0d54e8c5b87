"""What a study needs from whoever plans a shop."""

from collections.abc import Collection, Mapping
from typing import Any, Protocol

from shopfloor.plan import Plan
from shopfloor.shop import Shop

Options = Mapping[str, Any]
"""Keywords for one run, as plain data."""


class Solver(Protocol):
    """It is pickled to the workers, so its class must be importable there."""

    @property
    def method_options(self) -> Collection[str]:
        """The options that a method of a spec may set."""
        ...

    def takes_guide(self, algorithm: str) -> bool: ...

    def settle(self, shop: Shop, options: Options) -> dict[str, Any]:
        """The options with every default filled in, so that equal runs have equal options. Raises InputError."""
        ...

    def prepare(self, shop: Shop, options: Options) -> None:
        """Import and compile what a run with these settled options needs."""
        ...

    def solve(self, shop: Shop, options: Options) -> Plan | None:
        """The checked best plan of a complete run, or None if it found none."""
        ...
