"""How long a user waits, cold and warm, beside another release, such as a checkout of the last one.

python experiments/benchmarks/start.py BENCHMARKS OTHER_SOURCE_FOLDER

Cold is the whole of the example's shortest solve, with no kernel compiled. Warm is what a search of one second on mk10
takes beyond that second. Both releases have their bytecode, as after an installation.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

REPEATS = 5


def seconds(source: Path, scratch: Path, cache: str, *arguments: str | Path) -> tuple[float, float]:
    """Return the wall time and the processor time of one `solve`."""
    settings = {"PYTHONPATH": source, "NUMBA_CACHE_DIR": scratch / cache, "PYTHONPYCACHEPREFIX": scratch / "bytecode"}
    environment = os.environ | {name: str(path) for name, path in settings.items()} | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "cobotshop", "solve", *arguments, "--no-report", "--out", scratch / "out"]
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, cwd=scratch, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main(data: Path, other: Path) -> None:
    sources = {"ours": Path(__file__).absolute().parents[2], "other": other}
    first_plan, one_second = ("--example", "--iterations", "1"), (data / "fjsp/mk10.txt", "--time", "1")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for name, source in sources.items():  # These runs write the bytecode, and fill the warm caches.
            seconds(source, scratch, name, *one_second)
        cold = {name: seconds(source, scratch, f"{name}-cold", *first_plan) for name, source in sources.items()}
        runs = [{name: seconds(sources[name], scratch, name, *one_second) for name in sources} for _ in range(REPEATS)]
    warm = {name: median(run[name][0] for run in runs) - 1 for name in sources}
    for name in sources:
        print(f"{name}: cold {cold[name][0]:.1f} s ({cold[name][1]:.1f} s of processor time), warm {warm[name]:.2f} s")
    print(f"ours / other: cold {cold['ours'][0] / cold['other'][0]:.2f}, warm {warm['ours'] / warm['other']:.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), Path(sys.argv[2]).absolute())
