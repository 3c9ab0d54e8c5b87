"""`cobotshop compile` leaves no kernel for a later run to compile."""

import importlib
import pkgutil

import memetic
import mining.patterns
from cobotshop import compiling
from cobotshop.cli import run
from memetic import jit
from memetic.compiler import Kernel


def test_the_parts_reach_every_kernel():
    for name in compiling.PARTS:
        compiling.compile_part(name)
    kernels = {
        f"{module.name}.{name}": value
        for package in (memetic, mining.patterns)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for name, value in vars(importlib.import_module(module.name)).items()
        if isinstance(value, Kernel) and value.py_func.__module__ == module.name
    }
    assert "memetic.shop.tabu.tabu_search" in kernels
    assert [name for name, kernel in kernels.items() if not jit.is_cached(kernel)] == []


def test_the_command_names_its_parts_and_the_folder(monkeypatch, capsys):
    monkeypatch.setattr(compiling, "PARTS", {"shops": compiling.PARTS["shops"]})
    assert run(["compile"]) == 0
    out, err = capsys.readouterr()
    assert "1 of 1: shops" in err and str(compiling.cache_folder()) in out


def test_the_command_refuses_to_compile_into_no_folder(monkeypatch, capsys):
    monkeypatch.setattr(jit, "cache_folder_of", lambda _: jit.NO_CACHE)
    assert run(["compile"]) == 2
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err
