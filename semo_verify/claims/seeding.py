"""Samples that depend on their seed alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from hypothesis.internal.conjecture import providers


@contextmanager
def without_local_constants() -> Iterator[None]:
    """Hypothesis also draws the constants in whichever modules happen to be imported.

    It has no setting against that, so its search for them is replaced, in versions that have one.
    """
    internals: Any = providers
    if not hasattr(internals, "_get_local_constants"):
        yield
        return
    nothing = type(internals._local_constants)()
    cache = type(internals.CONSTANTS_CACHE)(1024)
    with patch.multiple(internals, _get_local_constants=lambda: nothing, CONSTANTS_CACHE=cache):
        yield
