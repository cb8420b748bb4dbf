"""Samples that depend on their seed alone. This is the one use of Hypothesis' private names."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any
from unittest.mock import patch


def without_local_constants() -> AbstractContextManager[object]:
    """Hypothesis also draws the constants in whichever modules happen to be imported.

    It has no setting against that, so its search for them is replaced. In a version that is built
    otherwise, the samples may vary with the imports. Samples never prove a claim.
    """
    try:
        from hypothesis.internal.conjecture import providers

        internals: Any = providers
        nothing = type(internals._local_constants)()
        cache = type(internals.CONSTANTS_CACHE)(1024)
    except (ImportError, AttributeError, TypeError):
        return nullcontext()
    return patch.multiple(
        internals, create=True, _get_local_constants=lambda: nothing, CONSTANTS_CACHE=cache
    )
