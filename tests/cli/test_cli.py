import csv
import io

import pytest

SEMO = "--algorithm semo --problem oneminmax"
STUCK = f"{SEMO} -n 8 --selector nmuar --reference=-n-1,-1"


def test_exact_prints_the_fraction(command):
    assert "77/3" in command(f"exact {SEMO} -n 4").out
    document = command(f"exact {SEMO} -n 4 --json").json
    assert (
        document["exact"] | {"mean": "77/3", "variance": "2470/9", "stagnation": "0"}
        == document["exact"]
    )
    assert (document["mean"], document["stagnation"], document["states"]) == (77 / 3, 0, 9)


def test_exact_in_floats(command):
    document = command(f"exact {SEMO} -n 4 --float --json").json
    assert "exact" not in document
    assert document["mean"] == pytest.approx(77 / 3, rel=document["relative_error"])


@pytest.mark.parametrize("mode", ["", "--float"])
def test_stagnation_in_strict_json(command, mode):
    document = command(f"exact {STUCK} {mode} --quantiles 0.5,0.999 --budget 50 --json").json
    assert (document["mean"], document["std"]) == (None, None)
    assert document["stagnation"] == pytest.approx(1 / 128)
    assert document["quantiles"] == {"0.5": 35, "0.999": None}
    assert document["stagnation_path"] == [[[0, 8]], [[0, 8], [1, 7]]]
    assert mode or document["exact"]["mean"] == "oo"


def test_exact_from_a_start_to_a_goal_and_at_the_optimum(command):
    assert (
        command("exact --algorithm semo --problem lotz -n 3 --until front --json").json["exact"][
            "mean"
        ]
        == "15/16"
    )
    assert command(f"exact {SEMO} -n 2 --start 00,01 --json").json["exact"]["mean"] == "4"
    assert command(f"exact {SEMO} -n 4 --selector optimal --json").json["exact"]["mean"] == "31/3"
    line = "exact --algorithm gsemo --problem oneminmax -n 2 --gap-probability --json"
    assert command(line).json["exact_gap_probability"] == "1/6"


def test_ranges_and_selectors_give_one_table(command):
    out = command(f"exact {SEMO} -n 2..4:2,5 --selector uniform --selector HDC --format csv").out
    assert out.startswith("n,uniform,hdc,optimal\n2,5,3,3\n4,77/3,31/3,31/3\n5,87/2,")
    assert len(command(f"exact {SEMO} -n 2-4 --selector all --json").json["results"]) == 3 * 8


def test_a_huge_fraction_is_abbreviated_but_stored_whole(command):
    line = "exact --algorithm gsemo --problem oneminmax -n 10 --selector power-law"
    assert "digits)" in command(line).out
    whole = command(line, "--json").json["exact"]["mean"]
    assert len(whole) > 10_000
    csv.field_size_limit(10**6)
    assert list(csv.reader(io.StringIO(command(line, "--format", "csv").out)))[1][2] == whole


def test_simulate_keeps_failures_out_of_the_mean(command):
    document = command(f"simulate {STUCK} --runs 2000 --seed 1 --json").json
    assert document["runs"] == 2000
    assert 0 < document["failures"] == document["stagnated"]
    assert document["ci95"][0] < 513353 / 13335 < document["ci95"][1]
    assert "leave out" in command(f"simulate {STUCK} --runs 2000 --seed 1").out
    assert (
        command("simulate --algorithm semo --problem ojzj --gap 3 -n 8 --json").json["mean"] is None
    )


@pytest.mark.slow
def test_audit_of_a_run_file_and_of_a_summary(command):
    command(f"simulate {SEMO} -n 10 --runs 300 --budget 300 --out runs.csv")
    assert command(f"audit {SEMO} -n 10 runs.csv --json").json["consistent"]
    wrong = command("audit --algorithm gsemo --problem oneminmax -n 10 runs.csv --json")
    assert (wrong.status, wrong.json["matches"]) == (1, ["one-bit"])
    assert "the file records algorithm semo" in wrong.err
    line = "audit --algorithm gsemo --problem lotz -n 100 --mean 658000 --std 112000 --runs 100"
    assert command(line, "--reference-runs=2000", "--json").json["matches"] == ["keep"]


@pytest.mark.slow
def test_reproduce_finds_the_cells_that_do_not_fit(command):
    cells = command("reproduce --runs 100 --seed 2 --json").json["cells"]
    keys = "table", "algorithm", "problem", "selector", "measure"
    matches = {tuple(cell[key] for key in keys): cell["matches"] for cell in cells}
    assert len(matches) == 94
    assert matches[1, "gsemo", "lotz", "uniform", ""] == ["keep"]
    assert [cell for cell in matches if "keep" not in matches[cell]] == [
        (3, "gsemo", "lotz", "exponential", "cdc"),
        (4, "modified-gsemo", "lotz", "nmuar", "hvc(-1,-1)"),
    ]


def test_export_to_a_file_and_to_standard_output(command, tmp_path):
    assert command(f"export {SEMO} -n 3 --format PRISM --out chain.pm").out == ""
    assert command(f"export {SEMO} -n 3 --format prism").out == (tmp_path / "chain.pm").read_text()


def test_bench_gives_the_break_even_cost(command):
    line = "bench -n 30 --selector power-law,hdc,tests.parts:squared --measure cdc --sizes 10,20"
    uniform, power_law, hdc, own = command(line, "--json").json["schemes"]
    price = power_law["pays_above"]
    spent = [
        scheme["generations"] * (price + scheme["per_generation"])
        for scheme in (uniform, power_law)
    ]
    assert spent[1] == pytest.approx(spent[0]) or (price == 0 and spent[1] < spent[0])
    assert hdc["failure_rate"] > 0
    assert hdc["pays_above"] is None
    assert list(own["by_size"]) == ["10", "20"]


@pytest.mark.parametrize(
    ("line", "name", "magic"),
    [
        (f"exact {SEMO} -n 2..5 --selector all", "a.png", b"\x89PNG"),
        (f"exact {STUCK}", "a.pdf", b"%PDF"),
        ("exact --algorithm semo --problem ojzj -n 6", "a.svg", b"<?xml"),
        (f"simulate {SEMO} -n 4,8", "a.svg", b"<?xml"),
        (
            "simulate --algorithm semo --problem ojzj -n 6 --selector uniform,hdc",
            "a.png",
            b"\x89PNG",
        ),
        (f"audit {SEMO} -n 4 --mean 25 --runs 9", "a.SVG", b"<?xml"),
    ],
)
def test_plots(command, tmp_path, line, name, magic):
    assert command(line, "--plot", name).status == 0
    assert (tmp_path / name).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"exact {SEMO} -n 0", "n must be at least 1"),
        (f"exact {SEMO} -n -3", "n must be at least 1"),
        (f"exact {SEMO} -n 5..2", "whole numbers"),
        (f"exact {SEMO} -n 1..99999", "at most 1000 values"),
        (f"exact {SEMO} -n 4 --selector best", "uniform, exponential, power-law"),
        (f"exact {SEMO} -n 4 --reference=0,-1", "strictly exceed"),
        (f"exact {SEMO} -n 4 --reference=-1", "two coordinates"),
        (f"exact {SEMO} -n 4 --gap 2", "belongs to ojzj"),
        (f"exact {SEMO} -n 4 --rate 0.1", "use gsemo"),
        (f"exact {SEMO} -n 4 --start 101", "n = 3"),
        (f"exact {SEMO} -n 4 --quantiles 2", "quantile must be"),
        (f"exact {SEMO} -n 4,5 --budget 9", "one n"),
        (f"exact {SEMO} -n 4,5000", "12,507,501 populations"),
        ("exact --algorithm gsemo --problem lotz -n 20", "a smaller n (up to 6)"),
        (f"exact {SEMO} -n 4 --plot a.bmp", "png, pdf, svg"),
        (f"exact {SEMO} -n 99999 --plot absent/a.png", "cannot write"),
        (f"export {SEMO} -n 4 --format dot", "drn, prism"),
        (f"export {SEMO} -n 99999 --format drn --out .", "cannot write"),
        (f"simulate {SEMO} -n 4 --runs 0", "runs must be"),
        (f"simulate {SEMO} -n 4 --seed -1", "seed must be"),
        (f"simulate {SEMO} -n 4 --out absent/a.csv", "cannot write"),
        (f"simulate {SEMO} -n 4 --start 0000 --engine compiled", "no compiled engine"),
        (f"simulate {SEMO} -n 4 --scheduler nonsense://", "cannot reach"),
        (f"audit {SEMO} -n 4", "either"),
        (f"audit {SEMO} -n 4 absent.txt", "absent.txt"),
        ("check --report absent/a.html", "cannot write"),
        ("check absent.py", "no file"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, line, message):
    done = command(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


def test_check_leaves_no_files_and_prints_strict_json(process, tmp_path):
    done = process("check --json -k lemma-8.7-2 --depth quick")
    erratum, repaired = done.json["claims"]
    assert (done.status, erratum["verdict"], repaired["verdict"]) == (0, "refuted", "proved")
    assert [member["score"] for member in erratum["witness"]["members"]] == ["2", "2", "3"]
    assert {item["kind"] for item in repaired["evidence"]} >= {"proof", "exhaustive", "sampled"}
    assert not list(tmp_path.iterdir())


def test_a_users_claims_all_run_and_an_idle_option_is_named(process, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from semo_verify import claim\n"
        "@claim('a', 'General.', general=['measure'])\ndef test_a(): assert abs(1)\n"
        "@claim('b', 'False.')\ndef test_b(): assert abs(0)"
    )
    done = process("check mine.py --measure cdc --json")
    assert (done.status, len(done.json["claims"])) == (1, 2)
    assert done.err == "warning: --measure had no effect on these claims\n"


@pytest.mark.slow
def test_check_of_a_users_parts(process, tmp_path):
    (tmp_path / "my.py").write_text(
        "def flat(points): return [1] * len(points)\n"
        "def first(scores): return [1] + [0] * (len(scores) - 1)\n"
        "def short(points): return [1]\n"
    )
    done = process("check --measure my.py:flat --depth quick --json")
    verdicts = {claim["id"]: claim["verdict"] for claim in done.json["claims"]}
    assert (done.status, verdicts["definition-4.2"], verdicts["no-stagnation"]) == (
        1,
        "refuted",
        "holds",
    )
    done = process("check --selector my.py:first --depth quick --json")
    assert {c["id"]: c["witness"]["n"] for c in done.json["claims"]} == {
        "p-good": 2,
        "no-stagnation": 2,
    }
    done = process("check --measure my.py:short")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith("error: the measure my.py:short returned [1]")


@pytest.mark.parametrize(
    ("source", "status", "message"),
    [
        ("def test_it(): pass", 2, "marked with @claim"),
        ("import absent_module", 2, "No module named 'absent_module'"),
        (
            "import semo_verify\n@semo_verify.claim('a', 'b')\ndef test_a(): assert abs(1)\n"
            "def test_b(): 1 / 0",
            1,
            "no claim failed",
        ),
    ],
)
def test_check_of_a_users_file(process, tmp_path, source, status, message):
    (tmp_path / "mine.py").write_text(source)
    done = process("check mine.py")
    assert done.status == status
    assert message in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["mine.py"]


def test_a_measure_without_a_selector_gets_a_warning(process):
    done = process(f"exact {SEMO} -n 4 --measure cdc")
    assert done.status == 0
    assert "cdc has no effect" in done.err


def test_bench_refuses_runs_that_python_cannot_follow(command):
    assert "limit of 50,000,000 generations" in command("bench -n 5000 --selector hdc").err
