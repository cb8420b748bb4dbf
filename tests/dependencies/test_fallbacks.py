"""Each use of a private name does its job today, and costs only that job once the name is gone."""

import pickle
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semo_verify.claims.seeding import without_local_constants
from semo_verify.simulation import workers

from ..judging import body, over_snapshots

RARE = 738_291_046


def test_samples_do_not_depend_on_what_is_imported(tmp_path, monkeypatch):
    def samples():
        drawn = []

        @settings(max_examples=300)
        @given(st.integers(RARE - 10**6, RARE + 10**6))
        def draw(number):
            drawn.append(number)

        draw()
        return drawn

    with without_local_constants():
        before = samples()
    (tmp_path / "a_rare_constant.py").write_text(f"RARE = {RARE}")
    monkeypatch.syspath_prepend(tmp_path)
    __import__("a_rare_constant")
    with without_local_constants():
        assert samples() == before
    assert samples() != before
    del sys.modules["a_rare_constant"]


@pytest.mark.parametrize(
    "package",
    [
        None,
        SimpleNamespace(providers=SimpleNamespace()),
        SimpleNamespace(providers=SimpleNamespace(_local_constants=range(1))),
    ],
    ids=["moved", "renamed", "rebuilt"],
)
def test_claims_are_sampled_with_another_hypothesis(package, judge, monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis.internal.conjecture", package)
    sampled = {"decorator": "given(st.integers())", "argument": "m"}
    assert judge(body("assert m * m >= 0", **sampled))[0].verdict == "holds"
    assert judge(body("assert m < 5", **sampled))[0].verdict == "refuted"
    assert judge(over_snapshots("assert s.mu > 0"))[0].verdict == "holds"


@pytest.fixture
def run_on(monkeypatch):
    """Run a chunk that asks once whether to stop, on a Dask worker with this state."""
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(
        workers, "run_chunk", lambda job, first, size, stopped, tell: stopped() or job.token
    )

    def run(state):
        worker = SimpleNamespace(state=state, get_current_task=lambda: "key", log_event=print)
        monkeypatch.setattr(distributed, "get_worker", lambda: worker)
        return workers._run_for_dask(pickle.dumps(SimpleNamespace(token="finished")), 0, 1)

    return run


def test_a_cancelled_chunk_stops(run_on):
    with pytest.raises(pytest.importorskip("distributed").Reschedule):
        run_on(SimpleNamespace(tasks={"key": SimpleNamespace(state="cancelled")}))


@pytest.mark.parametrize("tasks", [None, {}, {"key": object()}])
def test_a_chunk_runs_to_its_end_with_another_dask(run_on, tasks):
    assert run_on(SimpleNamespace(tasks=tasks)) == run_on(None) == "finished"
