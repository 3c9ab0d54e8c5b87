"""This module adapts Numba's compiler to kernels that are made of many small steps.

Numba optimises each function with all that it calls, and makes machine code for it, so a step would be compiled again
for each level of callers above it. Here only a kernel is, once, with all its steps.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from llvmlite.binding import Linkage
from numba.core import sigutils, types
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from memetic.bundles import bundled, mark_unchanging

on_miss: ContextVar[Callable[[], None]] = ContextVar("on_miss", default=lambda: None)
"""A kernel that is not in the cache calls this before it is compiled."""
_NEEDLESS_PASSES = ("inline_closure_likes", "nopython_rewrites")
"""Kernels have neither closures nor array expressions."""


class _Library(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        mark_unchanging(module)
        super().add_ir_module(module)


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """LLVM may change how a step is called once it knows that only this kernel calls it."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _StepLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """The kernel that links this step optimises it."""

    def _finalize_final_module(self) -> None:
        """The kernel also makes its machine code."""
        self._finalized = True


class _KernelCompiler(Compiler):
    library: type[_Library] = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _NEEDLESS_PASSES]
            pipeline.finalize()
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _StepCompiler(_KernelCompiler):
    library = _StepLibrary

    def compile_extra(self, function: Any) -> Any:
        def entry_point(*_: object) -> None:
            raise TypeError(f"{function.__name__} is a step, which only kernels can call")

        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        result.target_context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


class _Function(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile a function anew for each literal and each width of integer that a kernel passes."""
        return super().get_call_template(tuple(map(_widened, args)), {name: _widened(kws[name]) for name in kws})


def _widened(given: Any) -> Any:
    plain = given.literal_type if isinstance(given, types.IntegerLiteral) else given
    return types.int64 if plain == types.int32 else plain


class Step(_Function):
    def __init__(self, function: Any, **options: object) -> None:
        options |= {"nopython": True, "no_cpython_wrapper": True}
        super().__init__(function, locals={}, targetoptions=options, pipeline_class=_StepCompiler)

    def add_overload(self, result: Any) -> None:
        """Python's calls have no machine code to be dispatched to."""
        self.overloads[tuple(result.signature.args)] = result


class Kernel(_Function):
    def __init__(self, function: Any, **options: object) -> None:
        options |= {"nopython": True}
        super().__init__(function, locals={}, targetoptions=options, pipeline_class=_KernelCompiler)
        self._given: set[tuple[Any, ...]] = set()

    def enable_caching(self) -> None:
        self._cache = _SharedCache(self.py_func)

    def compile(self, signature: Any) -> Any:
        """Loads or compiles one variant. A process waits for another that is compiling it, and then loads it."""
        given = tuple(sigutils.normalize_signature(signature)[0])
        taken = tuple(map(bundled, given))
        with global_compiler_lock, ExitStack() as locks:
            if taken not in self.overloads:
                shared = isinstance(self._cache, _SharedCache)
                if not (shared and self._cache.holds(taken, self.targetctx)):
                    on_miss.get()()
                if shared:
                    locks.enter_context(self._cache.locked(str(taken)))
            entry_point = super().compile(taken)
            if taken != given and given not in self._given:  # Python's next call looks for the types that it gives.
                self._given.add(given)
                self._insert([each._code for each in given], entry_point, False)
            return entry_point


class _SharedCache(FunctionCache):
    """Several processes may fill this cache at once."""

    def holds(self, signature: Any, context: Any) -> bool:
        with suppress(OSError):
            return self._index_key(signature, context.codegen()) in self._cache_file._load_index()
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy included, though machine code needs none of it."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with self.locked("index"):  # Two variants that are saved at once would get the same file.
            super().save_overload(signature, result)

    @contextmanager
    def locked(self, part: str) -> Iterator[None]:
        """The lock ends with its process. Windows and some network file systems go without it."""
        name = hashlib.sha256(f"{self._impl.filename_base} {part}".encode()).hexdigest()[:16]
        with ExitStack() as files:
            if sys.platform != "win32":
                import fcntl

                with suppress(OSError):
                    fcntl.flock(files.enter_context(Path(self.cache_path, f"{name}.lock").open("a")), fcntl.LOCK_EX)
            yield
