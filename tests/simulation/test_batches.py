"""Workers, and the run file."""

import signal
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest

from semo_verify import InputError, Setting, simulate
from semo_verify.reading import read_runtimes

from .. import parts
from ..conftest import without_progress

SETTING = Setting("gsemo", "lotz", 12, selector="power-law")


def same(a, b):
    return a.times.tolist() == b.times.tolist()


@pytest.mark.parametrize(
    ("setting", "engine"),
    [
        (SETTING, "compiled"),
        (SETTING.replace(n=4), "reference"),
        (SETTING.replace(selector=parts.squared), "compiled"),
    ],
    ids=str,
)
def test_runs_depend_on_the_seed_and_their_index_alone(setting, engine):
    one = simulate(setting, runs=120, seed=7, engine=engine)
    assert same(one, simulate(setting, runs=120, seed=7, engine=engine, jobs=2))
    assert (
        simulate(setting, runs=50, seed=7, engine=engine).times.tolist() == one.times[:50].tolist()
    )
    assert not same(one, simulate(setting, runs=120, seed=8, engine=engine))


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_runs(tmp_path):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    setting, out = Setting("gsemo", "lotz", 60), tmp_path / "runs.csv"
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    rows_at_the_loss = []
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:

        def lose_a_worker():
            for _ in range(3000):
                if out.exists() and out.stat().st_size > 20_000:
                    break
                time.sleep(0.02)
            psutil.Process(cluster.workers[0].pid).kill()
            rows_at_the_loss.append(out.read_bytes().count(b"\n"))

        saboteur = threading.Thread(target=lose_a_worker)
        saboteur.start()
        spread = simulate(
            setting, runs=40_000, seed=1, scheduler=cluster.scheduler_address, out=out
        )
        saboteur.join()
    assert 1 < rows_at_the_loss[0] < 40_000
    assert same(spread, simulate(setting, runs=40_000, seed=1))


@pytest.fixture
def stored(tmp_path):
    path = tmp_path / "runs.csv"
    simulate(SETTING, runs=40, seed=1, budget=450, out=path)
    return path


def test_pandas_and_our_reader_read_the_file(stored):
    frame, batch = pd.read_csv(stored), simulate(SETTING, runs=40, seed=1, budget=450)
    finished = frame[frame.outcome == "finished"]
    assert (
        finished.generations.tolist() == batch.times.tolist() == list(read_runtimes(stored).times)
    )
    assert 0 < batch.failures == read_runtimes(stored).failures
    assert frame.run.tolist() == list(range(40))
    assert (frame.evaluations == frame.generations + 1).all()
    assert ((frame.covered == 13) == (frame.outcome == "finished")).all()
    assert frame.loc[0, ["format", "n", "measure", "seed"]].tolist() == [1, 12, "hvc(-1,-1)", 1]


def test_a_file_of_format_1_is_resumed_as_it_is(tmp_path):
    path = tmp_path / "runs.csv"
    text = (
        "format,algorithm,problem,n,selector,measure,equal,mutation,code,engine,budget,seed,"
        "run,outcome,generations,evaluations,covered\n"
        '1,semo,lotz,3,uniform,"hvc(-1,-1)",replace,one-bit,,compiled,,5,0,finished,999,1000,4\n'
    )
    path.write_text(text)
    assert simulate(Setting("semo", "lotz", 3), runs=2, seed=5, out=path).times[0] == 999
    assert path.read_text().startswith(text)


def test_a_file_cut_anywhere_is_resumed_to_the_same_end(stored):
    whole = stored.read_bytes()
    for length in [*range(0, 400, 7), len(whole) - 1, len(whole)]:
        stored.write_bytes(whole[:length])
        simulate(SETTING, runs=40, seed=1, budget=450, out=stored)
        assert stored.read_bytes() == whole


def test_asking_for_fewer_runs_loses_none(stored):
    whole = stored.read_bytes()
    assert len(simulate(SETTING, runs=10, seed=1, budget=450, out=stored)) == 10
    assert stored.read_bytes() == whole


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "seed '1', not '2'"),
        ({"budget": None}, "budget '450', not ''"),
        ({"engine": "reference"}, "engine 'compiled'"),
        ({"setting": SETTING.replace(equal="keep")}, "equal 'replace'"),
    ],
)
def test_runs_of_another_setting_are_left_alone(stored, change, message):
    whole = stored.read_bytes()
    with pytest.raises(InputError, match=message):
        simulate(**{"setting": SETTING, "runs": 50, "seed": 1, "budget": 450} | change, out=stored)
    assert stored.read_bytes() == whole


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"my notes",
        lambda text: text + b"a remark",
        lambda text: text.replace(b",1,7,", b",1,8,"),
    ],
)
def test_so_is_any_other_file(stored, damage):
    text = damage(stored.read_bytes())
    stored.write_bytes(text)
    with pytest.raises(InputError, match="left as it is"):
        simulate(SETTING, runs=50, seed=1, budget=450, out=stored)
    assert stored.read_bytes() == text


def test_runs_of_an_edited_selector_are_not_mixed_in(tmp_path):
    source, out = tmp_path / "my.py", tmp_path / "runs.csv"
    source.write_text("POWER = 1\ndef f(scores): return [s**POWER for s in scores]")
    simulate(SETTING.replace(selector=f"{source}:f"), runs=3, seed=1, out=out)
    simulate(SETTING.replace(selector=f"{source}:f"), runs=4, seed=1, out=out)
    source.write_text(source.read_text().replace("= 1", "= 2"))
    with pytest.raises(InputError, match="another version of your own functions"):
        simulate(SETTING.replace(selector=f"{source}:f"), runs=5, seed=1, out=out)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "jobs"), [("SIGINT", 1), ("SIGINT", 2), ("SIGKILL", 2)])
def test_the_command_resumes_after_a_signal(stop, jobs, command, tmp_path):
    line = "simulate --algorithm gsemo --problem lotz -n 60 --runs 20000 --seed 1"
    arguments = [
        sys.executable,
        "-m",
        "semo_verify",
        *line.split(),
        f"--jobs={jobs}",
        "--out=a.csv",
    ]
    out = tmp_path / "a.csv"
    command(line, "--runs", 1)  # Fills the cache, so that the command has nothing else to say.
    with subprocess.Popen(
        arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        while child.poll() is None and not (out.exists() and out.stat().st_size > 2000):
            time.sleep(0.005)
        assert "another process" in command(line, "--out", out).err
        child.send_signal(getattr(signal, stop))
        errors = without_progress(child.communicate(timeout=60)[1])
    assert (child.returncode, errors) == ((130, "interrupted\n") if stop == "SIGINT" else (-9, ""))
    assert out.read_bytes().count(b"\n") < 20_000
    assert command(line, "--out", out).out == command(line, "--out", "b.csv").out
    assert out.read_bytes() == (tmp_path / "b.csv").read_bytes()
