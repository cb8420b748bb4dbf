"""What a user waits for, and how often the audit cries wolf."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

import pytest

from semo_verify import Setting

from ..oracles import alarms


@pytest.mark.parametrize(
    ("work", "line", "status", "target"),
    [
        ("--help", "--help", 0, "fast"),
        ("a refusal", "exact --algorithm gsemo --problem lotz -n 12", 2, "2 s"),
    ],
)
def test_quick_answers(race, process, work, line, status, target):
    assert race.ours(lambda: process(line)).status == status
    race.record(work, target, remark="the command")


@pytest.mark.slow
def test_the_first_simulation(race, process, tmp_path):
    """Each side starts from an empty cache. The peer is the release that compiled every part."""
    root, release = Path(__file__).parents[2], tmp_path / "release"

    def first_runs(source):
        cache = tempfile.mkdtemp(dir=tmp_path)
        line = "simulate --algorithm nsga2 --problem oneminmax -n 10 --size 44 --runs 10 --json"
        return process(line, env=os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(source)})

    ours = race.ours(lambda: first_runs(root), rounds=1)
    assert (ours.status, "only once" in ours.err) == (0, True)
    if race.size(True, False):
        archive = subprocess.run(["git", "archive", "0e04a91"], cwd=root, capture_output=True)
        if archive.returncode:
            pytest.skip("the peer comes from the project's history")
        release.mkdir()
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=release, check=True)
        assert race.theirs(lambda: first_runs(release)).json["mean"] == ours.json["mean"]
    race.record("ten NSGA-II runs from an empty cache, against 0e04a91", "2.5x")


def test_the_whole_ledger(race, process):
    line = race.size("check", "check -k lemma-6.1-steps")
    assert race.ours(lambda: process(line), rounds=2).status == 0
    race.record("check, two cores", "60 s", remark="the command")


def test_importing_the_plugin(race):
    code = "import pytest, time; t = time.perf_counter(); import semo_verify.claims.plugin\n"
    arguments = [sys.executable, "-c", code + "print(f'{1000 * (time.perf_counter() - t):.0f} ms')"]
    printed = race.ours(lambda: subprocess.check_output(arguments, text=True)).strip()
    assert re.fullmatch(r"\d+ ms", printed)
    race.record("importing pytest and the plugin", "50 ms", remark=f"the plugin: {printed}")


def test_inspecting_a_large_front(race, process, tmp_path):
    rng, size = Random(1), race.size(100_000, 100)
    points = (rng.random() for _ in range(size))
    (tmp_path / "front.txt").write_text("".join(f"{x} {1 - x * x}\n" for x in points))
    done = race.ours(lambda: process("inspect front.txt --selector power-law --json"), rounds=1)
    assert len(done.json["sets"][0]["members"]) == size
    race.record("inspect, 100,000 points", "seconds", remark="the command")


@pytest.mark.parametrize("summarised", [False, True])
@pytest.mark.parametrize("line", [("semo", "oneminmax", 20), ("gsemo", "lotz", 20)], ids=str)
def test_false_alarms(race, line, summarised):
    count = race.size(5000, 5)
    flagged = race.ours(lambda: alarms(Setting(*line), count, 100, summarised=summarised), rounds=1)
    assert flagged <= 0.02 * count
    work = f"audits: {', '.join(map(str, line))}, {'summaries' if summarised else 'samples'}"
    race.record(work, "1% false alarms", our_units=count, remark=f"{flagged} in {count:,}")
