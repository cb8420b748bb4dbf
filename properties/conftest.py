import atexit
import gc

import pytest


def pytest_configure(config):
    """The claims fill caches with millions of objects, which the collector would visit in vain."""
    atexit.register(gc.freeze)  # The system takes the memory back seconds sooner.
    if hasattr(config, "workerinput"):  # A worker of xdist does not inherit the command's setting.
        gc.set_threshold(200_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests of one kind share what they have computed, so each kind goes to one process."""
    if getattr(config.option, "loadgroup", False):
        for item in items:
            is_proof = item.name.endswith("_for_every_n")
            item.add_marker(
                pytest.mark.xdist_group("proofs" if is_proof else item.path.parent.name)
            )
