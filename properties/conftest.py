import atexit
import gc

import pytest


def pytest_configure(config):
    """The claims fill caches with millions of objects, which the collector would visit in vain."""
    atexit.register(gc.freeze)  # The system takes the memory back seconds sooner.
    if hasattr(config, "workerinput"):
        gc.set_threshold(3_000_000)  # A worker of xdist gets that far only in a deep check.


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests of one kind share what they have computed, so each kind goes to one process."""
    if getattr(config.option, "loadgroup", False):
        for item in items:
            is_proof = item.name.endswith("_for_every_n")
            item.add_marker(
                pytest.mark.xdist_group("proofs" if is_proof else item.path.parent.name)
            )
