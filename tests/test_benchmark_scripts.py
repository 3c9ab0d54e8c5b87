import runpy
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[1] / "experiments" / "benchmarks").glob("*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_benchmark_script_finds_what_it_imports(script):
    if "import pyjobshop" in script.read_text():
        pytest.importorskip("pyjobshop")
    assert callable(runpy.run_path(str(script))["main"])
