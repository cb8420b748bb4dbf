"""Bounds and safe sizes for SMS-EMOA and NSGA-II, beside exact chains, runs and searched pools."""

from functools import cache

import pytest
from sympy import E, log, symbols

from semo_verify import (
    InputError,
    Setting,
    bound,
    count_problem,
    expected_time,
    least_safe_size,
    ojzj,
    simulate,
    standard_bit,
)
from semo_verify.model.names import as_problem
from semo_verify.proofs.kernel.terms import ZERO
from semo_verify.proofs.runs.fixed_size import safety
from semo_verify.proofs.runs.fixed_size.safety import proved_safe_size
from semo_verify.proofs.runs.lemmas import fixed_guarantees, survivors

from . import count_problems

n, k, mu = symbols("n k mu")
found = cache(bound)


@count_problem
def in_debt(n, ones):
    return ones - 1, n - ones


def test_sms_emoa_on_lotz_lies_above_the_exact_times():
    result = found("sms-emoa", "lotz", size="mu")
    assert (result.upper, result.order) == (E * mu * n * (3 * n + 1) / 2, mu * n**2)
    assert (result.sizes, result.assumes) == ("n >= 1 and mu >= n + 1", ())
    assert "definition of a fixed size" in result.rests_on
    for bits, size in (1, 2), (1, 5), (2, 3), (2, 4), (3, 4):
        time = expected_time(Setting("sms-emoa", "lotz", bits, size=size), exact=False).mean
        assert 0 < time < result.upper.subs({n: bits, mu: size})


def test_nsga2_on_oneminmax_lies_above_the_exact_time():
    options = {"size": "2*(n+1)", "sort_ties": "stable", "mating": "independent"}
    result = found("nsga2", "oneminmax", **options)
    assert result.order == n * log(n)
    assert (
        result.title == "nsga2, oneminmax, uniform, size 2*n + 2, independent mating, stable ties"
    )
    time = expected_time(Setting("nsga2", "oneminmax", 2, **options), exact=False).mean
    assert 0 < time < result.upper.subs(n, 2)


def test_a_size_that_is_safe_only_for_large_n_starts_the_theorem_there():
    assert found("nsga2", "lotz", size="n^2").from_n == 5


@pytest.mark.parametrize(
    ("algorithm", "size", "words"),
    [
        ("nsga2", 100, "needs 4*n + 4, and 100 is less for n = 25"),
        ("nsga2", 10**5, "is less for n = 25000"),
        ("nsga2", "4n+3", "does not show that the size is unsafe"),
        ("nsga2", "2n+2", "some pool can lose the value"),
        ("sms-emoa", "n", "For n = 1, it cannot hold the 2 values of the front"),
    ],
)
def test_a_size_that_is_too_small_gets_the_reason(algorithm, size, words):
    result = bound(algorithm, "lotz", size=size)
    assert result.upper is None
    assert "too small" in result.reason
    assert words in result.reason


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mating": "binary-tournament"}, "binary-tournament mating"),
        ({"selector": "nmuar"}, "only uniform selection"),
        ({"survival": "current-crowding"}, "the survival current-crowding"),
        ({"objectives": 4}, "only two objectives"),
    ],
)
def test_other_parts_get_no_bound(options, words):
    assert words in bound("nsga2", "lotz", size="mu", **options).reason


def test_sms_emoa_needs_values_above_its_reference():
    assert (
        "measures volumes from -1"
        in proved_safe_size("sms-emoa", as_problem(in_debt), "hypervolume", None).reason
    )


@pytest.mark.parametrize(
    ("algorithm", "options", "words"),
    [
        ("gsemo", {"size": "n+1"}, "--size does not apply to gsemo"),
        ("sms-emoa", {"size": "n+1", "mating": "fair"}, "--mating does not apply"),
        ("nsga2", {"size": "4n-k"}, "only if the gap is left open"),
        ("nsga2", {"size": "many"}, "neither a number nor a formula"),
        ("nsga2", {"size": 0}, "a whole number from 1 on"),
    ],
)
def test_bad_options_are_errors(algorithm, options, words):
    with pytest.raises(InputError, match=words):
        bound(algorithm, "lotz", **options)


@pytest.mark.parametrize(
    ("rule", "ties", "size"),
    [
        ("hypervolume", None, n + 1),
        ("crowding", "independent", 4 * n + 4),
        ("crowding", "stable", 2 * n + 2),
        ("crowding", "mirrored", 2 * n + 2),
        ("crowding", "stable-cut", 2 * n + 2),
        ("balanced", None, 4 * n + 4),
    ],
)
def test_no_searched_size_is_above_the_proved_one(rule, ties, size):
    algorithm = "sms-emoa" if rule == "hypervolume" else "nsga2"
    assert proved_safe_size(algorithm, as_problem("lotz"), rule, ties) == (size, "n >= 1", None)
    for bits in 1, 2, 3:
        setting = Setting(algorithm, "lotz", bits, size=1, survival=rule, sort_ties=ties)
        assert least_safe_size(setting) <= size.subs(n, bits)


def test_the_kernel_does_not_accept_a_size_that_is_not_safe(monkeypatch):
    def too_small(population, chains):
        return 4 * chains.count - 4

    for module in survivors, safety:
        monkeypatch.setattr(module, "safe_size", too_small)
    assert "z3 did not show" in bound("nsga2", "lotz", size="4n").reason


def test_the_kernel_does_not_accept_independent_mating_without_its_delay(monkeypatch):
    monkeypatch.setattr(fixed_guarantees, "_waiting", lambda mating, size: (ZERO + 1, ZERO))
    monkeypatch.setattr(fixed_guarantees, "_one_success", fixed_guarantees._one_success.__wrapped__)
    assert bound("nsga2", "lotz", size="mu", mating="independent").upper is None


def test_the_command_states_the_safe_size_for_all_n(command):
    done = command("survival crowding --sort-ties mirrored --json")
    assert (done.status, done.json["proved"]["size"]) == (0, "2*n + 2")
    done = command("survival hypervolume --problem lotz -n 3 --json")
    assert (done.json["size"], done.json["proved"]["size"]) == (4, "n + 1")
    done = command("survival current-crowding")
    assert (done.status, "No size was proved safe" in done.out) == (1, True)


def test_the_command_takes_the_options_of_a_fixed_size(command):
    line = "bound --algorithm nsga2 --problem lotz --sort-ties stable --size 2n --json"
    for choice in "--mating independent", "--selector uniform":
        done = command(f"{line} {choice}")
        assert (done.status, "needs 2*n + 2" in done.json["reason"]) == (1, True)
        assert "independent mating" in done.json["title"]


@pytest.mark.slow
def test_another_rate_of_mutation():
    result = bound("sms-emoa", "lotz", size="n+1", mutation=standard_bit("2/n"))
    setting = Setting("sms-emoa", "lotz", 3, size=4, mutation=standard_bit("2/n"))
    assert result.from_n == 3
    assert expected_time(setting, exact=False).mean < result.upper.subs(n, 3)


@pytest.mark.slow
def test_a_size_may_depend_on_an_open_gap():
    result = bound("nsga2", "ojzj", gap="k", size="4*(n-2k+3)")
    assert (result.order, result.conditions) == (n**k, (k >= 2, n >= 2 * k))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hole", "plateau", "trap", "shared"])
def test_own_problems_get_a_bound_above_their_times(name):
    problem = getattr(count_problems, name)
    result = bound("sms-emoa", problem, size="mu")
    bits = 2 * (result.from_n // 2 + 3)
    (least,) = (x.rhs.subs(n, bits) for x in result.conditions if x.has(mu))
    runs = simulate(Setting("sms-emoa", problem, bits, size=int(least)), runs=100, seed=1)
    assert runs.ci95[1] < result.upper.subs({n: bits, mu: least})


ALGORITHMS = [("sms-emoa", None, 1), ("nsga2", "fair", 4), ("nsga2", "independent", 4)]
PROBLEMS = [
    ("oneminmax", "n+1", n * log(n)),
    ("lotz", "n+1", n**2),
    ("cocz", "n/2+1", n * log(n)),
    (ojzj(2), "n-1", n**2),
]


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "mating", "factor"), ALGORITHMS)
@pytest.mark.parametrize(("problem", "front", "order"), PROBLEMS, ids=str)
def test_each_bound_is_within_25_times_the_true_time(
    algorithm, mating, factor, problem, front, order
):
    options = {"size": f"{factor}*({front})", "mating": mating}
    result = bound(algorithm, problem, **options)
    assert result.order == order * (n if algorithm == "sms-emoa" else 1)
    runs = simulate(Setting(algorithm, problem, 40, **options), runs=100, seed=1)
    assert runs.ci95[1] < result.upper.subs(n, 40) < 25 * runs.ci95[0]
