"""A fixture that checks something keeps a proof from being the whole test, however it is used."""

import pytest

CHECKING = """
@pytest.fixture(scope="module")
def checking():
    assert abs(1) < 2

def test_that_sets_it_up_first(checking): pass
"""
PROOF = "prove_step('a', n**2, '>=', n)"
USES = {
    "by name": f"""
@CLAIM
def test_it(checking): {PROOF}
""",
    "by request": f"""
@CLAIM
def test_it(request):
    request.getfixturevalue("checking")
    {PROOF}
""",
    "by a fixture's request": f"""
@pytest.fixture(scope="module")
def asking(request): request.getfixturevalue("checking")
def test_that_asks_first(asking): pass
@CLAIM
def test_it(asking): {PROOF}
""",
    "by the fixture that overrides it": f"""
class TestIt:
    @pytest.fixture
    def checking(self, checking): pass
    @CLAIM
    def test_it(self, checking): {PROOF}
""",
    "by an overridden fixture": f"""
@pytest.fixture
def between(checking): pass
class TestIt:
    @pytest.fixture
    def between(self, between): pass
    @CLAIM
    def test_it(self, between): {PROOF}
""",
}


@pytest.mark.parametrize("use", USES)
def test_a_claim_that_uses_it_only_holds(judge, use):
    assert judge(CHECKING + USES[use])[0].verdict == "holds"


def test_a_claim_beside_it_is_proved(judge):
    assert judge(f"{CHECKING}@CLAIM\ndef test_it(request): {PROOF}")[0].verdict == "proved"
