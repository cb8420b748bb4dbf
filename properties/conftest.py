import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests of one kind share what they have computed, so each kind goes to one process."""
    if getattr(config.option, "loadgroup", False):
        for item in items:
            is_proof = item.name.endswith("_for_every_n")
            item.add_marker(
                pytest.mark.xdist_group("proofs" if is_proof else item.path.parent.name)
            )
