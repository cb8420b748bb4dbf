"""IOHprofiler's logs give one time for each run that reaches the target, in evaluations."""

import shutil

import pytest

from semo_verify import Setting
from semo_verify._base.errors import InputError
from semo_verify.reading import Runtimes, read_runtimes

ioh = pytest.importorskip("ioh")

SEMO = Setting("semo", "oneminmax", 2)
# One goes on after its best, one stops there, and one is stopped at the budget on a bad value.
RUNS = [[1, 1, 2, 3, 3, 2], [1, 2, 2, 2, 3], [1, 2, 2, 2, 2, 2, 1]]
READ = Runtimes((4, 5), 1, 6, "evaluations", evaluations=True)
HEADER = "evaluations raw_y\n"


class Algorithm:
    sigma = float("nan")
    covered = 0.0


def log(root, experiments, sign=1, *, algorithm="SEMO", watched=False, **options):
    """Let the logger see these values, for each function and dimension."""
    logger = ioh.logger.Analyzer(root=str(root), algorithm_name=algorithm, **options)
    direction = ioh.OptimizationType.MAX if sign > 0 else ioh.OptimizationType.MIN
    state = Algorithm()
    logger.add_run_attributes(state, ["sigma"])
    if watched:
        logger.watch(state, "covered")
    for (name, n), runs in experiments.items():
        problem = wrapped(lambda _: 0.5 if watched else sign * state.covered, name, n, direction)
        feed(problem, logger, runs, state, n)
    logger.close()
    return root / "ioh_data"


def wrapped(function, name, n, direction):
    kind = ioh.ProblemClass.INTEGER
    return ioh.wrap_problem(function, name, kind, n, optimization_type=direction, lb=0, ub=1)


def feed(problem, logger, runs, state, n):
    problem.attach_logger(logger)
    for run in runs:
        for state.covered in run:
            problem([0] * n)
        problem.reset()
    problem.detach_logger()


def ways_in(folder):
    """The folder, its index, its data file, and that file by itself."""
    (index,), (data,) = folder.glob("*.json"), folder.glob("*/*.dat")
    return folder, index, data, shutil.copy(data, folder.parent / "copy.txt")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("in_full", [False, True])
def test_a_time_is_the_first_evaluation_with_the_best_value(tmp_path, sign, in_full):
    more = {
        "triggers": [ioh.logger.trigger.ALWAYS],
        "additional_properties": [ioh.logger.property.RAWYBEST, ioh.logger.property.CURRENTY],
        "store_positions": True,
    }
    folder = log(tmp_path, {("f", 12): RUNS}, sign, **(more if in_full else {}))
    for path in ways_in(folder):
        assert read_runtimes(path) == READ
        assert read_runtimes(path, target=2 * sign).times == (3, 2, 2)
        assert read_runtimes(path, target=4 * sign).failures == 3


def test_an_index_stands_in_for_missing_data(tmp_path):
    _, index, data, _ = ways_in(log(tmp_path, {("f", 2): RUNS}))
    data.unlink()
    assert read_runtimes(index) == read_runtimes(index, target=3) == READ
    with pytest.raises(InputError, match="files are missing"):
        read_runtimes(index, target=2)


def test_a_run_that_never_ended_is_no_failure(tmp_path):
    *paths, _ = ways_in(log(tmp_path, {("f", 2): RUNS}))
    with paths[2].open("a") as data:
        data.write(f"{HEADER}1 1\n")
    for found in map(read_runtimes, paths):
        assert found == READ
        assert found.warnings[0].endswith("the last one never ended and is left out")


def test_a_log_at_intervals_gets_a_warning(tmp_path):
    trigger = ioh.logger.trigger.Each(2)
    found = read_runtimes(log(tmp_path, {("f", 2): [[1, 2, 3, 3, 3]]}, triggers=[trigger]))
    assert found.times == (4,)
    assert found.warnings[0].endswith("the times are too long")


def test_a_watched_value_can_be_followed(tmp_path):
    runs = [[1, 1, 2, 3, 3], [1, 3]]
    folder = log(tmp_path, {("f", 2): runs}, -1, watched=True, triggers=[ioh.logger.trigger.ALWAYS])
    assert read_runtimes(folder, column="covered").times == (4, 2)
    with pytest.raises(InputError, match="no run improves"):
        read_runtimes(folder)


def test_functions_dimensions_and_folders_are_never_pooled(tmp_path):
    others = {("OneMinMax", 3): [[1, 4]] * 2, ("LOTZ", 2): [[1, 1, 3]] * 2}
    folder = log(tmp_path, {("OneMinMax", 2): RUNS} | others)
    log(tmp_path, {("OneMinMax", 2): [[1, 3]] * 2}, algorithm="GSEMO")
    assert read_runtimes(tmp_path, setting=SEMO) == READ
    assert read_runtimes(tmp_path, setting=SEMO.replace(algorithm="gsemo")).times == (2, 2)
    assert read_runtimes(folder, where=["function=LOTZ"]).times == (3, 3)
    with pytest.raises(InputError, match=r"no run has the n.*dimension=3"):
        read_runtimes(folder, setting=SEMO.replace(n=4))
    for index in folder.glob("*.json"):
        index.unlink()
    assert read_runtimes(folder, setting=SEMO) == READ
    log(tmp_path, {("OneMinMax", 2): RUNS}, algorithm="GSEMO")
    with pytest.raises(InputError, match=r"2 groups: file=ioh_data-1/.*file=ioh_data-2/"):
        read_runtimes(tmp_path, setting=SEMO.replace(algorithm="gsemo"))


def test_the_flat_file(tmp_path):
    properties = [ioh.logger.property.EVALUATIONS, ioh.logger.property.RAWY]
    logger = ioh.logger.FlatFile([ioh.logger.trigger.ALWAYS], properties, "flat.dat", str(tmp_path))
    state = Algorithm()
    for n, runs in (2, [[1, 2, 3], [1, 3]]), (3, [[1, 4]]):
        problem = wrapped(lambda _: state.covered, "OMM", n, ioh.OptimizationType.MAX)
        feed(problem, logger, runs, state, n)
    del logger, problem
    assert read_runtimes(tmp_path / "flat.dat", setting=SEMO).times == (3, 2)


def test_the_old_format(tmp_path):
    header = '"function evaluation" "current f(x)" "best-so-far f(x)" "current af(x)+b" \n'
    runs = "1 +1.0e+00 1 9\n4 3 3 7\n6 2 3 8\n", "1 1 1 9\n5 3 3 7\n5 3 3 7\n", "1 1 1 9\n7 0 1 9\n"
    (tmp_path / "data_f1").mkdir()
    data, index = tmp_path / "data_f1/IOHprofiler_f1_DIM2.dat", tmp_path / "IOHprofiler_f1.info"
    data.write_text("".join(header + run for run in runs))
    index.write_text(
        "suite = 'PBO', funcId = 1, DIM = 2, maximization = \"T\", algId = 'GSEMO'\n%\n"
        "data_f1\\IOHprofiler_f1_DIM2.dat, 1:6|3, 1:5|3, 1:7|1"
    )
    for path in tmp_path, index, data:
        found = read_runtimes(path, setting=SEMO)
        assert (found, found.warnings) == (READ, ["the file records algorithm GSEMO"])


@pytest.mark.parametrize("flags", [[], ["--evaluations"], ["--column=evaluations"]])
def test_an_audit_counts_evaluations_with_or_without_the_flag(command, tmp_path, flags):
    runs = (f"{HEADER}1 1\n2 2\n{time} 3\n" for time in (4, 9, 5, 6, 3, 11, 7, 4))
    (tmp_path / "trace.dat").write_text("".join(runs))
    done = command("audit --algorithm semo --problem oneminmax -n 2 --json trace.dat", *flags)
    observed = done.json["observed"]
    assert (done.json["consistent"], observed["runs"], observed["mean"]) == (True, 8, 5.125)
    assert done.err == "8 of 8 logged runs reach 3 (maximised); their times count evaluations\n"


def test_a_last_improvement_is_not_taken_for_the_budget(tmp_path):
    (tmp_path / "log").write_text(f"{HEADER}1 1\n\n4 3\n{HEADER}1 1\n9 2\n")
    found = read_runtimes(tmp_path / "log")
    assert (found.times, found.failures, found.budget) == ((4,), 1, None)
    assert "--budget" in found.warnings[0]


def test_a_summary_with_the_same_names_is_no_log(tmp_path):
    (tmp_path / "runs").write_text("run,evaluations,raw_y\n1,20,3\n2,30,3\n")
    assert read_runtimes(tmp_path / "runs").times == (20, 30)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"{HEADER}1 2\n2 1\n3 3\n4 2\n", {}, "rise and fall.*--target"),
        (f"{HEADER}1 1\n5 2\n{HEADER}1 1\n5 3\n", {"setting": SEMO.replace(n=9)}, "10 points"),
        (f"{HEADER}1 1\n5 2\n3 3\n", {}, "line 4: the evaluations fall from 5 to 3"),
        (f"{HEADER}1 1\n5 2\n7", {}, "line 4"),
        ('{"scenarios": [\n{"dimension": 2', {}, "damaged index.*line 2"),
        ('{"scenarios": [{}]}', {}, "damaged index.*'algorithm'"),
        ("funcId = 1, DIM = 2\n%\nabsent.dat, 1:2|3", {}, "absent.dat: cannot be read"),
        ("12\n13\n", {"target": 3}, "--target is for logs"),
    ],
)
def test_doubtful_logs_are_refused(tmp_path, text, options, message):
    (tmp_path / "log").write_text(text)
    with pytest.raises(InputError, match=message):
        read_runtimes(tmp_path / "log", **options)
