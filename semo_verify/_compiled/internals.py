"""All that this package knows of numba beyond its public interface.

Each use only saves time. If a version of numba lacks what one needs, kernels do without it.
"""

from contextlib import suppress
from functools import cache
from typing import Any

import numba

from semo_verify._compiled.cache import KernelCache


def _known_options(**options: Any) -> dict[str, Any]:
    """Those of these undocumented options that numba accepts."""
    with suppress(ImportError, AttributeError):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


def options_without_allocation() -> dict[str, Any]:
    """For a function that needs no reference counts, and is never called from C."""
    return _known_options(_nrt=False, no_cfunc_wrapper=True)


def options_for_inlining() -> dict[str, Any]:
    """For a function that only kernels call, and that so needs no machine code of its own."""
    options = _known_options(no_cpython_wrapper=True, forceinline=True)
    with suppress(ImportError):
        from numba.core.compiler import Compiler

        options["pipeline_class"] = lambda *given: (_working_shortcut() or Compiler)(*given)
    return options


@cache
def _working_shortcut() -> type | None:
    """The compiler without machine code, if a function that it has compiled can be called."""
    with suppress(Exception):
        compiler = _compiler_without_machine_code()
        inner = numba.njit(pipeline_class=compiler)(lambda x: x + 1)
        if numba.njit(lambda x: inner(x))(1) == 2:
            return compiler
    return None


def _compiler_without_machine_code() -> type:
    """numba optimises and emits each function with all that it calls, and its callers do so again.

    That would be half of the time of compiling. This compiler leaves it all to the kernel.
    """
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    class Library(JITCodeLibrary):  # type: ignore[misc]
        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    def stand_in(*given: Any) -> Any:
        """numba files each function under a built-in of its own, which nobody calls here."""
        return object().__sizeof__

    class WithoutMachineCode(Compiler):  # type: ignore[misc]
        def __init__(self, *given: Any) -> None:
            super().__init__(*given)
            self.state.targetctx = self.state.targetctx.subtarget(get_executable=stand_in)
            self.state.library = Library(self.state.targetctx.codegen(), "step")

    return WithoutMachineCode


def keep_in(store: KernelCache, dispatcher: Any) -> None:
    """Let a compiled function look for its code in `store`, and put new code there."""
    with suppress(ImportError, AttributeError):
        from numba.core.caching import NullCache
        from numba.core.compiler import CompileResult

        class Cache(NullCache):  # type: ignore[misc]
            def load_overload(self, signature: Any, context: Any) -> Any:
                with suppress(Exception):
                    context.refresh()
                    if code := store.load(signature, context.codegen().magic_tuple()):
                        return CompileResult._rebuild(context, *code)
                store.announce_compiling()
                return None

            def save_overload(self, signature: Any, result: Any) -> None:
                with suppress(Exception):
                    if not result.library.has_dynamic_globals:  # Addresses in this process.
                        store.save(signature, result.codegen.magic_tuple(), result._reduce())

        dispatcher._cache = Cache()
