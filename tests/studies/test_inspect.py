from fractions import Fraction

import pytest


@pytest.fixture
def inspect(command, tmp_path):
    def run(text, options=""):
        (tmp_path / "front.txt").write_text(text)
        return command(f"inspect front.txt {options}")

    return run


def column(done, key, index=0):
    return [member[key] for member in done.json["sets"][index]["members"]]


def test_sets_are_sorted_cleaned_and_scored(inspect):
    done = inspect("3 0\n0 3\n2 1\n2 1\n1 1\n\n5 5\n", "--reference=-1,-3 --selector nmuar --json")
    assert column(done, "point") == [[0, 3], [2, 1], [3, 0]]
    assert column(done, "score") == ["2", "2", "3"]
    assert column(done, "ranks") == [[2, 3], [2, 3], [1, 1]]
    assert column(done, "probability") == ["0", "0", "1"]
    assert (done.json["sets"][0]["duplicates"], done.json["sets"][0]["dominated"]) == (1, 1)
    assert column(done, "score", 1) == ["48"]


def test_evenly_spaced_decimals_tie(inspect):
    done = inspect("".join(f"0.{k} 0.{9 - k}\n" for k in range(10)), "--measure cdc --json")
    assert column(done, "score") == ["oo", *["4/9"] * 8, "oo"]


def test_bit_strings_with_a_problem(inspect):
    done = inspect(
        "010000\n111000\n111101\n", "--problem lotz --measure cdc --selector nmuar --json"
    )
    assert column(done, "bits") == ["010000", "111000", "111101"]
    assert (column(done, "good"), done.json["sets"][0]["p_good"]) == ([False, True, False], "0")
    assert "p_good = 2/3" in inspect("0 3\n2 1\n3 0\n", "--problem oneminmax --reference=-n,-n").out


def test_minimising_agrees_with_moocore(inspect):
    moocore = pytest.importorskip("moocore")
    points = [[1, 7], [2, 4], [6, 3.5]]
    done = inspect("1 7\n2 4\n6 3.5\n7 7\n", "--minimise --reference=9,8 --json")
    assert column(done, "point") == points
    assert (
        list(map(Fraction, column(done, "score")))
        == moocore.hv_contributions(points, ref=[9, 8]).tolist()
    )
    assert "hvc(7,8)" in inspect("1 7\n2 4\n6 3.5\n", "--minimise").out


@pytest.mark.parametrize(
    ("text", "options", "points", "scores"),
    [
        ("2 1\n", "f2 --reference 0,4", [[2, 1]], ["6"]),
        ("2 1\n1 5\n4 2\n", "2 --reference 0,4", [[2, 1], [4, 2]], ["2", "4"]),
        ("1 2\n5 1\n2 5\n", "f1 --reference 4,0", [[1, 2], [2, 5]], ["2", "6"]),
        ("2 1\n4 2\n", "f2", [[2, 1], [4, 2]], ["3", "2"]),
    ],
)
def test_minimising_one_objective(inspect, text, options, points, scores):
    done = inspect(text, f"--json --minimise-only {options}")
    assert (column(done, "point"), column(done, "score")) == (points, scores)


def test_the_bare_flag_may_stand_before_the_file(command, tmp_path):
    (tmp_path / "f2").write_text("2 1\n")
    assert column(command("inspect --json --reference 3,4 --minimize f2"), "score") == ["3"]


@pytest.mark.parametrize(
    ("text", "options", "lines"),
    [
        ("f1,f2,run\n1,5,1\n4,2,1\n2,6,2\n5,3,2\n", "", [[2, 3], [4, 5]]),
        ("Seed,f1,f2\n7,1,5\n3,2,6\n7,4,2\n", "", [[2, 4], [3]]),
        ("algorithm,run,x,y\na,1,1,5\nb,1,4,2\n", "", [[2], [3]]),
        ("run,x,y\n1,1,5\n\n1,4,2\n", "", [[2], [4]]),
        ("run,a,b,c\n1,1,5,0\n2,4,2,0\n", "--columns a,b", [[2], [3]]),
        ("run,a,b\n1,1,5\n2,4,2\n", "--columns a,b --sets none", [[2, 3]]),
        ("generation,cost\n1,5\n4,2\n", "", [[2, 3]]),
        ("1 5 1\n4 2 1\n2 6 2\n", "--sets 3", [[1, 2], [3]]),
        ("island,f1,f2\nA,1,5\nB,4,2\n", "--sets island", [[2], [3]]),
        ("run,bits\n1,0011\n1,0111\n2,0001\n", "--problem oneminmax", [[2, 3], [4]]),
    ],
)
def test_columns_tell_sets_apart(inspect, text, options, lines):
    sets = inspect(text, f"--json {options}").json["sets"]
    assert [[member["line"] for member in found["members"]] for found in sets] == lines


def test_a_title_names_the_set_and_the_direction(inspect):
    done = inspect("run,f1,f2\n7,2,1.5\n", "--minimise-only f2")
    assert done.out.startswith("Set 1 (run 7): hvc(-1,2.5), uniform, f2 minimised")


def test_decimals_are_shown_as_decimals(inspect):
    text = "2.39,0.0147\n2.41,0.0132\n36.4,0.000439\n"
    assert inspect(text, "--reference 0,0 --format csv").out.splitlines()[1:] == [
        "1,2.39,0.0147,0.003585,2,1/3",
        "2,2.41,0.0132,0.00025522,3,1/3",
        "3,36.4,0.000439,0.01492161,1,1/3",
    ]
    assert " 2.39 " in inspect(text).out
    assert column(inspect(text, "--json"), "exact_point")[0] == ["239/100", "147/10000"]
    assert "1,1/3,0.5,2," in inspect("1/3 1/2\n", "--format csv").out


def test_a_large_front_says_that_its_probabilities_are_rounded(inspect):
    text = "".join(f"{k * k} {10**7 - k}\n" for k in range(2500))
    done = inspect(text, "--selector tournament --json")
    assert not done.json["sets"][0]["exact_probabilities"]
    assert sum(map(float, column(done, "probability"))) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("5 1\n-2 7\n", "", "line 2: the point (-2, 7) does not strictly exceed"),
        (
            "5 1\n2 7\n",
            "--minimise --reference=9,7",
            "line 2: the point (2, 7) does not lie strictly below",
        ),
        ("2 5\n", "--minimise-only f2 --reference 0,4", "(2, 5) does not beat, in each objective"),
        ("2 1\n", "--minimise-only f3", "choose from f1, f2"),
        ("2 1\n", "--minimise-only f1 --minimise", "not both"),
        ("2 1\n", "--minimise-only f1 --problem oneminmax", "problems are maximised"),
        ("f1,f2,run\n1,5,1\n4,2,\n", "", "line 3: column 3 'run' is empty"),
        ("f1,f2,run\n1,5,1\n", "--sets island", "--sets 'island' names no column"),
        ("5 1\n2 7\n", "--reference=-n,-n", "give -n"),
        ("5 1\n2 7\n", "--problem lotz", "give -n"),
        ("5 1\n2 3\n", "--problem lotz -n 6", "line 2: (2, 3) is no value of lotz"),
        ("0110\n0011\n", "", "--problem"),
        ("1 2 3\n4 5 6\n", "", "line 1"),
    ],
)
def test_what_cannot_be_scored_is_named(inspect, text, options, message):
    done = inspect(text, options)
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("text", "options", "scores"),
    [
        ("2 0 0\n0 1 0\n0 0 0\n", "--objectives 3", ["1", "2"]),
        ("f2,f1,f3\n0,2,0\n1,0,0\n", "", ["1", "2"]),
        ("2 0 0\n0 1 0\n", "--reference=-1,-1,-3", ["3", "6"]),
        ("2 0 5\n0 1 5\n", "--objectives 3 --minimise-only f3 --reference=-1,-1,7", ["2", "4"]),
        ("0 1 0 1\n1 0 1 0\n", "--problem oneminmax --objectives 4", ["3", "3"]),
        ("00\n11\n", "--problem lotz --objectives 4", ["3", "3"]),
    ],
)
def test_any_number_of_objectives(command, tmp_path, text, options, scores):
    (tmp_path / "points.txt").write_text(text)
    (found,) = command(f"inspect points.txt --json {options}").json["sets"]
    assert [member["score"] for member in found["members"]] == scores
    assert found["p_good"] == ("1" if "problem" in options else None)
    assert "f3" in command(f"inspect points.txt {options}").out
