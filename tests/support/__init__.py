"""What the tests share: benchmark files, random shops and an exhaustive solver."""

from pathlib import Path

import pytest

from tests.support.exhaustive import brute_force
from tests.support.strategies import shops, tiny_shops

__all__ = ["brute_force", "shared_data", "shops", "tiny_shops"]


def shared_data():
    """The folder of benchmark files beside the repository. Skips the test where there is none."""
    folder = Path(__file__).resolve().parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the benchmark files in ../shared/data", allow_module_level=True)
    return folder
