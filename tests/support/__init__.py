"""What the tests share: benchmark files, random shops and an exhaustive solver."""

import os
from pathlib import Path

import pytest

from tests.support.exhaustive import brute_force
from tests.support.general_strategies import general_shops, tiny_general_shops
from tests.support.strategies import shops, tiny_shops

__all__ = ["brute_force", "general_shops", "shared_data", "shops", "tiny_general_shops", "tiny_shops"]


def shared_data():
    """The folder of benchmark files: COBOTSHOP_DATA, or one beside the repository. Without it, skips."""
    folder = Path(os.environ.get("COBOTSHOP_DATA") or Path(__file__).resolve().parents[3] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("needs the benchmark files: set COBOTSHOP_DATA to their folder", allow_module_level=True)
    return folder
