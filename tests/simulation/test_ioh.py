"""The log in IOHprofiler's format, read back by iohinspector."""

import re

import pytest

from semo_verify import InputError, Setting, simulate

iohinspector = pytest.importorskip("iohinspector")


def read_back(folder):
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    return manager


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (("gsemo", "oneminmax"), {}),
        (("semo", "lotz"), {"budget": 300}),
        (("gsemo", "lotz"), {"engine": "reference", "budget": 700}),
        (("gsemo", "cocz"), {"jobs": 2}),
    ],
    ids=str,
)
def test_each_run_reads_back_with_its_own_time(line, options, tmp_path):
    setting = Setting(*line, 8)
    batch = simulate(setting, runs=20, seed=1, ioh=tmp_path, **options)
    assert batch.times.tolist() == simulate(setting, runs=20, seed=1, **options).times.tolist()
    manager, whole = read_back(tmp_path), len(setting.problem.front(8))
    runs = manager.load(monotonic=True).partition_by("run_id")
    done = [run["evaluations"][-1] for run in runs if run["raw_y"][-1] == whole]
    assert (len(runs), done) == (20, (batch.times + 1).tolist())
    assert all(set(run["raw_y"].diff()[2:]) <= {1} for run in runs)
    assert manager.overview["evals"].sum() == sum(done) + batch.failures * (
        options.get("budget", 0) + 1
    )


def test_settings_share_a_folder_and_no_runs_are_lost(command, tmp_path):
    line = "simulate --algorithm semo --problem lotz -n 4,6 --selector hdc,uniform --ioh log --runs"
    assert command(line, 3).status == command(line, 5).status == 0
    assert "holds other runs" in command(line, 4).err
    overview = read_back(tmp_path / "log").overview
    assert overview.group_by("algorithm_name", "dimension").len()["len"].to_list() == [5] * 4


def test_a_resumed_batch_is_logged_whole(tmp_path):
    setting, out = Setting("semo", "oneminmax", 5), tmp_path / "runs.csv"
    simulate(setting, runs=4, seed=1, out=out)
    batch = simulate(setting, runs=9, seed=1, out=out, ioh=tmp_path)
    assert read_back(tmp_path).overview["evals"].to_list() == (batch.times + 1).tolist()
    assert simulate(setting, runs=9, seed=1, out=out).mean == batch.mean
    with pytest.raises(InputError, match="fewer runs"):
        simulate(setting, runs=10**7, seed=1, ioh=tmp_path)


def test_an_audit_reads_the_log_for_its_goal(command):
    line = "--algorithm gsemo --problem oneminmax -n 6 --until"
    for goal, status in ("share(0.5)", 0), ("extremes", 2):
        assert command(f"simulate {line} {goal} --ioh {status}").status == 0
        assert command(f"audit {line} {goal} {status}").status == status


def test_an_audit_tells_logs_with_two_starts_apart(command):
    line = "--algorithm gsemo --problem oneminmax -n 6"
    for start in "000000", "000111":
        command(f"simulate {line} --ioh logs --start {start}")
    groups = re.findall(r"'(info=.*?)' \(100 runs\)", command(f"audit {line} logs").err)
    assert [group[-6:] for group in groups] == ["000000", "000111"]
    assert command(f"audit {line} logs --json --where", groups[1]).json["observed"]["runs"] == 100
