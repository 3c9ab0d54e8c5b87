"""Kernels are cached under our digest wherever that is possible, and run without a cache elsewhere."""

import os
import runpy
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from memetic import jit

SOURCE = "from memetic.jit import kernel\n\n@kernel\ndef answer():\n    return {}\n"
PLACES = ("chosen", "package", "user")


@pytest.fixture
def root(tmp_path, monkeypatch):
    """The three places lie under this folder, and so does a package with one kernel."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen" / "cache"))
    monkeypatch.setattr(jit, "_HOME", tmp_path / "package" / "memetic")
    monkeypatch.setattr(jit, "user_cache_dir", lambda *_, **__: str(tmp_path / "user" / "cache"))
    monkeypatch.setattr(jit, "cache_folder_of", jit.cache_folder_of.__wrapped__)
    write(tmp_path / "tiny" / "kernels.py", SOURCE.format(42))
    return tmp_path


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def block(root, places):
    """No folder can be made under a file, even by the superuser."""
    for place in places:
        write(root / place)


def load(root):
    return runpy.run_path(str(root / "tiny" / "kernels.py"), run_name=__name__)["answer"]


@pytest.mark.parametrize("blocked", range(3))
def test_the_first_writable_place_caches_the_kernel_until_a_source_changes(root, blocked):
    block(root, PLACES[:blocked])
    assert not jit.is_cached(load(root))
    assert load(root)() == 42
    assert [index.relative_to(root).parts[0] for index in root.rglob("*.nbi")] == [PLACES[blocked]]
    again = load(root)
    assert jit.is_cached(again)
    assert again() == 42 and again.stats.cache_hits

    write(root / "tiny" / "callee.py", SOURCE.format(1))
    upgraded = load(root)
    assert not jit.is_cached(upgraded)
    assert upgraded() == 42 and not upgraded.stats.cache_hits


def test_with_no_writable_place_a_kernel_runs_uncached(root):
    block(root, PLACES)
    assert load(root)() == 42
    assert load(root).stats.cache_path is None
    assert not jit.is_cached(load(root))


def test_a_user_without_a_home_gets_no_folder_in_the_working_directory(root, monkeypatch):
    block(root, PLACES[:2])
    monkeypatch.chdir(root)
    monkeypatch.setattr(jit, "user_cache_dir", lambda *_, **__: "~/.cache/cobotshop")
    assert jit.cache_folder_of(root / "tiny") == jit.NO_CACHE
    assert not (root / "~").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_a_folder_that_others_can_write_is_not_used(root, monkeypatch):
    jit.cache_folder_of(root / "tiny").chmod(0o777)
    assert jit.cache_folder_of(root / "tiny").is_relative_to(root / "package")
    someone_else = os.geteuid() + 1
    monkeypatch.setattr(os, "geteuid", lambda: someone_else)
    assert jit.cache_folder_of(root / "tiny") == jit.NO_CACHE


def test_a_change_to_the_shop_kernels_renews_the_baselines_but_not_the_lines(root):
    baselines, lines = jit._HOME / "baselines" / "thesis", jit._HOME / "line"
    before = {package: jit.cache_folder_of(package) for package in (baselines, lines)}
    write(jit._HOME / "shop" / "dispatch.py", SOURCE.format(1))
    assert jit.cache_folder_of(baselines) != before[baselines]
    assert jit.cache_folder_of(lines) == before[lines]


def test_the_level_of_optimisation_has_its_own_cache(root, monkeypatch):
    before = jit.cache_folder_of(root / "tiny")
    monkeypatch.setattr(numba.config, "OPT", type(numba.config.OPT)(2))
    assert jit.cache_folder_of(root / "tiny") != before


def test_a_missing_variant_is_announced_once_though_another_is_cached(root):
    write(root / "tiny" / "kernels.py", SOURCE.format("value").replace("answer()", "answer(value)"))
    load(root)(1)
    notices = []
    with jit.compiling(lambda: notices.append("compiling")):
        assert load(root)(2) == 2 and not notices
        assert load(root)(2.5) == 2.5 and load(root)(True) is True
    assert notices == ["compiling"]


class Inner(NamedTuple):
    values: np.ndarray
    factor: int


class Outer(NamedTuple):
    inner: Inner
    total: np.ndarray


@jit.step
def add(inner, total, index):
    total[0] += inner.values[index] * inner.factor


def test_steps_read_nested_tuples_and_are_compiled_once_for_all_literals(root):
    @jit.kernel
    def add_both(outer):
        add(outer.inner, outer.total, 0)
        add(outer.inner, outer.total, 1)
        return outer.total[0]

    assert [add_both(Outer(Inner(np.array([1, 2]), factor), np.zeros(1))) for factor in (10, 7)] == [30, 21]
    assert len(add.signatures) == len(add_both.signatures) == 1


def test_python_cannot_call_a_step():
    with pytest.raises(TypeError, match="only kernels can call"):
        jit.step(lambda value: value)(1)
