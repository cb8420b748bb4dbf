"""A file of many settings gives the runs of one, or a list of its groups."""

import pytest

from semo_verify import Setting, standard_bit
from semo_verify._base.errors import InputError
from semo_verify.reading import read_runtimes

GSEMO = Setting("gsemo", "oneminmax", 30)
HDC = GSEMO.replace(selector="hdc", measure="hvc(-n,-n)")


@pytest.fixture
def read(tmp_path):
    def read(header, rows, setting=GSEMO, **options):
        """Each row gets its number, from 1, as its runtime."""
        lines = [f"{row};{k}" for k, row in enumerate(rows.split("|"), 1)]
        (tmp_path / "runs.csv").write_text("\n".join([f"{header};runtime", *lines]))
        return read_runtimes(tmp_path / "runs.csv", setting=setting, **options)

    return read


@pytest.mark.parametrize(
    ("header", "rows", "setting", "times"),
    [
        ("n", "10|30|30.0", GSEMO, (2, 3)),
        ("Dimension;Algorithm", "30;SEMO|30;GSEMO|20;GSEMO|30;NSGA-II|30;gsemo", GSEMO, (2, 5)),
        ("benchmark;k", "OMM;0|OJZJ;2|OneMinMax;0|LOTZ;0", GSEMO, (1, 3)),
        ("problem;k", "OMM;0|OJZJ;2|OJZJ;3", GSEMO.replace(problem="ojzj(3)"), (3,)),
        ("what", "OMM|LeadingOnesTrailingZeros", GSEMO.replace(problem="lotz"), (2,)),
        ("method;diversity", "uniform;-|HDC;CDC|HDC;HVC", GSEMO, (1,)),
        ("method;diversity", "uniform;-|HDC;CDC|HDC;HVC", HDC, (3,)),
        ("selector;measure", "hdc;hvc(-1,-1)|hdc;hvc(-n, -n)|nmuar;hvc(-30,-30)", HDC, (2,)),
        ("rate;n", "0.1;10|0.0333;30|0.0667;30", GSEMO, (2,)),
        ("mutation rate", "1/n|2/n", GSEMO.replace(mutation=standard_bit("2/n")), (2,)),
        ("N;n", "30;10|31;30", GSEMO, (2,)),
        ("algorithm", "GSEMO-HDC|GSEMO", GSEMO, (2,)),
        ("selector", "absent.py:mine|uniform", GSEMO, (2,)),
    ],
)
def test_the_setting_selects_its_rows(read, header, rows, setting, times):
    found = read(header, rows, setting)
    assert (found.times, found.warnings) == (times, [])
    assert found.notes[-1].startswith(f"selected {len(times)} of {rows.count('|') + 1} runs: ")


@pytest.mark.parametrize(
    ("where", "times"),
    [
        (["mu=2"], (1,)),
        (["MU = 4.0"], (2, 4)),
        (["2=2", "mu=4"], (1, 2, 4)),
        (["mu=*"], (1, 2, 4)),
        (["problem=LeadingOnesTrailingZeros"], (3,)),
        (["seed=8"], (4,)),
    ],
)
def test_where_selects_or_pools(read, where, times):
    found = read("benchmark;mu;seed", "OMM;2;7|OMM;4;7|LOTZ;2;7|OMM;4;8", where=where)
    assert found.times == times
    assert found.warnings == ["the file records benchmark LOTZ"] * (times == (3,))


@pytest.mark.parametrize(
    ("header", "rows", "options", "message"),
    [
        ("n;mu", "30;2|30;4|30;4|9;8", {}, r"2 groups: mu=2 \(1 run\), mu=4 \(2 runs\)"),
        ("n", "10|20", {}, "no run has the n of the setting.*n=10.*n=20"),
        ("algorithm;n", "SEMO;30|GSEMO;20", {}, "no run has the n"),
        ("algorithm", "SEMO|NSGA-II", {}, "no run has the algorithm"),
        ("algorithm", "A|B", {}, "algorithm=A.*algorithm=B"),
        ("algorithm", "GSEMO|GSEMO-HDC", {"setting": HDC}, "2 groups"),
        ("label", "a|b|a|a", {}, "label=a.*label=b"),
        ("q", "1|1|1|2|2", {}, r"q=1.*q=2.*'COLUMN=\*'"),
        ("q", "1|2|1|2", {}, "q=1.*q=2"),
        ("n", "10|20", {"setting": None}, "n=10.*n=20"),
        ("n", "10|20", {"where": ["n=5"]}, "'n=5' leaves no run; there are n=10, n=20"),
        ("n", "10|20", {"where": ["mu=5"]}, "--where 'mu' names no column"),
        ("n", "10|20", {"where": ["n"]}, "COLUMN=VALUE"),
        ("run", "1|# n = 10\n2|# n = 20\n3", {}, "line 5: n is '20', but '10' on line 3"),
    ],
)
def test_settings_are_never_pooled_unasked(read, header, rows, options, message):
    with pytest.raises(InputError, match=message):
        read(header, rows, **options)


def test_rows_that_are_not_understood_are_named(read):
    found = read("algorithm;n", "\uff27SEMO;30|GSEMO2;30|GSEMO;n/a|SEMO;30")
    assert found.times == (1,)
    assert found.notes[:2] == [f"left out as unknown: {x}" for x in ("algorithm=GSEMO2", "n=n/a")]


def test_labels_and_measurements_of_runs_are_no_groups(read):
    rows = "|".join(f"{k // 4};{k % 2};{k // 4};{k * k};r{k};{int(k == 3)}" for k in range(8))
    found = read("seed;run;covered;spread;log;restarts", rows)
    assert (found.times, found.notes) == (tuple(range(1, 9)), [])
    assert [warning[:34] for warning in found.warnings] == ["the column 'restarts' has 2 values"]


def test_joined_run_files_are_selected_by_setting_and_budget(command, tmp_path):
    header = "format,algorithm,problem,n,selector,measure,mutation,budget,outcome,generations\n"
    rows = [
        "1,gsemo,oneminmax,2,uniform,cdc,standard-bit(1/n),,finished,90\n",
        "1,semo,oneminmax,2,uniform,cdc,one-bit,,finished,4\n",
        "1,semo,oneminmax,2,uniform,cdc,one-bit,9,finished,6\n",
        "1,semo,oneminmax,2,uniform,cdc,one-bit,9,unfinished,9\n",
    ]
    (tmp_path / "all.csv").write_text("".join(header + row for row in rows))
    line = "audit --algorithm semo --problem oneminmax -n 2 all.csv --json"
    done = command(line, "--budget=9")
    assert done.err == "selected 2 of 4 runs: algorithm=semo, mutation=one-bit, budget=9\n"
    assert done.json["observed"] == {"runs": 2, "mean": 6, "std": None, "failure_rate": 0.5}
    assert command(line, "--where", "budget=").json["observed"]["mean"] == 4
    assert "2 groups" in command(line).err
    assert "different budgets" in command(line, "--where", "budget=*").err


@pytest.mark.parametrize("name", ["Number_run", "Lauf", "attempt #"])
@pytest.mark.parametrize("label", ["{}", "{}00", "r{}"])
@pytest.mark.parametrize("interleaved", [False, True])
def test_a_column_that_numbers_the_runs_is_no_setting(read, name, label, interleaved):
    pairs = [(k, variant) for variant in ("plain", "mine") for k in range(1, 6)]
    pairs = sorted(pairs) if interleaved else pairs
    header = f"n;{name};Variant"
    rows = "|".join(f"30;{label.format(k)};{variant}" for k, variant in pairs)
    with pytest.raises(InputError, match=r"from 2 groups: Variant=\w+ \(5 runs\)"):
        read(header, rows)
    assert len(read(header, rows, where=["Variant=mine"]).times) == 5
    assert len(read(header, rows, where=["Variant=*"]).times) == 10


def test_an_unknown_parameter_is_not_taken_for_the_numbers_of_the_runs(read):
    rows = "|".join(f"{k};{width}" for width in (10, 20, 30, 40) for k in (1, 2, 3))
    for name in "run", "Lauf":
        with pytest.raises(InputError, match=r"from 4 groups: width=10 \(3 runs\)"):
            read(f"{name};width", rows)
