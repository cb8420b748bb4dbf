"""Stored runs never pass for those of other code, and those of the same code always resume."""

import os
import re
import subprocess
import sys

import pytest

from semo_verify import InputError, Setting, simulate

SETTING = Setting("gsemo", "oneminmax", 6)
HELPERS = "LIMIT = 1000\ndef limit(): return LIMIT\n"
# In each, the number 1000 is edited. No run shows that, since no population is that large.
GOALS = {
    "global": "K = 1000\ndef goal(p): return 5 <= len(p) < K",
    "helper": "def k(): return 1000\ndef goal(p): return 5 <= len(p) < k()",
    "nested": "K = 1000\ndef goal(p): return all(5 <= len(p) < K for _ in p)",
    "closure": "def make(k):\n return lambda p: 5 <= len(p) < k\ngoal = make(1000)",
    "default": "K = 1000\ndef goal(p, k=K): return 5 <= len(p) < k",
    "keyword": "K = 1000\ndef goal(p, *, k=K): return 5 <= len(p) < k",
    "attribute": "def goal(p): return 5 <= len(p) < goal.k\ngoal.k = 1000",
    "front": "def goal(p): return 5 <= len(p)\nK = 1000\ngoal.front = lambda n: K",
    "table": "T = {'k': [1000]}\ndef goal(p): return 5 <= len(p) < T['k'][0]",
    "array": "import numpy\nA = numpy.array([1000])\ndef goal(p): return 5 <= len(p) < A[0]",
    "partial": "from functools import partial\ndef f(k, p): return 5 <= len(p) < k\n"
    "goal = partial(f, 1000)",
    "object": "class G:\n def __init__(s, k): s.k = k\n"
    " def __call__(s, p): return 5 <= len(p) < s.k\ngoal = G(1000)",
    "slots": "from dataclasses import dataclass\n@dataclass(slots=True)\nclass G:\n k: int\n"
    " def met(s, p): return 5 <= len(p) < s.k\ngoal = G(1000).met",
    "base": "class B:\n K = 1000\n @staticmethod\n def k(): return B.K\nclass G(B):\n"
    " def __call__(s, p): return 5 <= len(p) < s.k()\ngoal = G()",
    "cached": "from functools import cache\nK = 1000\n@cache\ndef k(): return K\n"
    "def goal(p): return 5 <= len(p) < k()",
    "numba": "import numba\nK = 1000\n@numba.njit\ndef k(): return K\n"
    "def goal(p): return 5 <= len(p) < k()",
    "module": "import helpers\ndef goal(p): return 5 <= len(p) < helpers.limit()",
    "imported": "from helpers import limit\ndef goal(p): return 5 <= len(p) < limit()",
    "late import": "def goal(p):\n from helpers import LIMIT\n return 5 <= len(p) < LIMIT",
    "data": "K = int(open('k.txt').read())\ndef goal(p): return 5 <= len(p) < K",
}
RESTLESS = """
import functools, itertools, logging, random, threading
NAMES = {"a", "b", "c", "d"}
ORDER, SEEN, LOG, calls = list(NAMES), {}, [], 0
ticks, lock, rng, logger = itertools.count(), threading.Lock(), random.Random(), logging.getLogger()

@functools.cache
def least(size):
    return len(NAMES) + 1

def remember(table, key):
    table[key] = rng.random()

class Goal:
    @functools.cached_property
    def spare(self):
        return len(ORDER) - 4

    def __call__(self, points):
        global calls
        with lock:
            calls += 1
        self.last = next(ticks)
        LOG.append(calls)
        logger.debug("called")
        remember(SEEN, tuple(points))
        return "a" in {"a", "b", "c"} and len(points) >= least(len(points)) + self.spare

goal = Goal()
"""


@pytest.fixture
def store(tmp_path, monkeypatch):
    """Write the user's files, forget all that was loaded from them, and simulate."""
    from semo_verify.model.names import _executed

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def store(source, runs, number="1000", **options):
        for name, text in {"my.py": source, "helpers.py": HELPERS, "k.txt": "1000"}.items():
            (tmp_path / name).write_text(text.replace("1000", number))
        _executed.cache_clear()
        sys.modules.pop("helpers", None)
        options = {"engine": "reference", "until": "my.py:goal"} | (options or {"out": "runs.csv"})
        return simulate(SETTING, runs=runs, seed=1, **options)

    yield store
    sys.modules.pop("helpers", None)


@pytest.mark.parametrize("kind", GOALS)
def test_an_edit_counts_wherever_a_part_can_reach_it(kind, store, tmp_path):
    store(GOALS[kind], 2)
    store(GOALS[kind], 3)
    before = (tmp_path / "runs.csv").read_bytes()
    with pytest.raises(InputError, match=r"another version of your own functions\. It was left"):
        store(GOALS[kind], 4, "20000")
    assert (tmp_path / "runs.csv").read_bytes() == before


def test_an_edit_elsewhere_in_the_file_does_not(store):
    store(GOALS["global"], 2)
    assert len(store("OTHER = 1\n# A remark.\n" + GOALS["global"], 3).times) == 3


def test_counters_caches_and_hash_seeds_do_not_count(store, tmp_path):
    store(RESTLESS, 2)
    simulate(SETTING, runs=3, seed=1, engine="reference", until="my.py:goal", out="runs.csv")
    line = "-m semo_verify simulate --algorithm gsemo --problem oneminmax -n 6 --until my.py:goal"
    for runs in "4", "5":
        arguments = [sys.executable, *line.split(), "--out", "runs.csv", "--runs", runs]
        subprocess.run(arguments, env=os.environ | {"PYTHONHASHSEED": runs}, check=True)
    rows = (tmp_path / "runs.csv").read_text()
    assert (rows.count("\n"), len(set(re.findall("sha256:[^,]*", rows)))) == (6, 1)


LATE = "def goal(p): return len(p) >= 5 + (len(p) == 5 and K() > 2000)\n"


@pytest.mark.parametrize(
    "source",
    [
        "S = {'k': 1000}\ndef K():\n S['calls'] = 1\n return S['k']",
        "def K():\n with open('k.txt') as file:\n  return int(file.read())",
    ],
    ids=["beside a counter", "read while running"],
)
def test_what_no_digest_can_judge_is_judged_by_the_runs(source, store, monkeypatch):
    monkeypatch.setattr("semo_verify.simulation.fingerprints._effect", lambda *_: "sha256:0")
    store(LATE + source, 5)
    store(LATE + source, 6)
    with pytest.raises(InputError, match=r"run . now ends differently"):
        store(LATE + source, 7, "20000")


def test_a_file_with_the_older_fingerprint_is_judged_by_its_runs(command, tmp_path):
    source, out = tmp_path / "my.py", tmp_path / "runs.csv"
    source.write_text("ENOUGH = 40\ndef enough(points): return len(points) >= ENOUGH")
    line = "simulate --algorithm gsemo --problem oneminmax -n 60 --until my.py:enough"
    line += " --engine reference --out runs.csv --runs"
    command(line, 2)
    out.write_text(re.sub(r"(sha256:\w+)-\w+-\w+", r"\1", out.read_text()))
    assert command(line, 3).status == 0
    before = out.read_bytes()
    source.write_text(source.read_text().replace("40", "1000"))
    assert "run 0 now ends differently" in command(line, 4).err
    assert out.read_bytes() == before


def test_a_file_cut_within_its_first_fingerprint_resumes(store, tmp_path):
    store(GOALS["global"], 2)
    whole = (out := tmp_path / "runs.csv").read_bytes()
    out.write_bytes(whole[: whole.index(b"sha256:") + 19])
    store(GOALS["global"], 2)
    assert out.read_bytes() == whole


def test_a_log_is_replaced_only_by_the_same_runs(store, tmp_path):
    starts = [{"start": SETTING.population([bits])} for bits in ("000000", "000111", "111000")]
    others = [{}, *starts, {"budget": 10**6}, {"until": "extremes"}, {"engine": "compiled"}]
    for runs in 2, 3:
        for options in others:
            store(GOALS["global"], runs, ioh="logs", **options)
        store(GOALS["global"], runs, "20000", ioh="logs")
    logs = [path.read_text() for path in tmp_path.glob("logs/*/*/*.dat")]
    assert [log.count("raw_y") for log in logs] == [3] * (len(others) + 1)


def test_a_log_that_is_described_alike_but_differs_is_kept(store, tmp_path):
    store(GOALS["global"], 2, ioh="logs")
    (data,) = tmp_path.glob("logs/*/*/*.dat")
    data.write_text(other := data.read_text().replace("1 1", "1 2"))
    store(GOALS["global"], 2, ioh="logs")
    assert (data.read_text(), len(list(tmp_path.glob("logs/*")))) == (other, 2)


def test_a_run_file_takes_no_start(store, tmp_path):
    with pytest.raises(InputError, match="does not record a start"):
        store(GOALS["global"], 2, out="runs.csv", start=SETTING.population(["000111"]))
    assert not (tmp_path / "runs.csv").exists()
