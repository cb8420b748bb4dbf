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
