"""`bound`, for built-in parts and for users' own, against exact times."""

import math
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
import sympy

from semo_verify import (
    InputError,
    Setting,
    SymbolicSetting,
    bound,
    expected_time,
    local_measure,
    rank_selector,
    standard_bit,
)
from semo_verify.proofs.kernel.terms import bind, choose, variable
from semo_verify.proofs.printing.expressions import to_sympy

from ..judging import body

SCHEMES = "uniform", "exponential", "power-law", "harmonic", "tournament", "hdc", "nmuar"


def spaces(left, point, right):
    return [abs(x[0] - point[0]) if x else math.inf for x in (left, right)]


@local_measure
def farthest(left, point, right):
    return max(spaces(left, point, right))


@local_measure
def nearest(left, point, right):
    return min(spaces(left, point, right))


@local_measure
def blind_far_out(left, point, right):
    return 1 if sum(point) >= 1000 else max(spaces(left, point, right))


def is_between(found, setting):
    time = expected_time(setting, exact=False).mean
    lower, upper = (
        float((x or sympy.S.Zero).subs("n", setting.n)) for x in (found.lower, found.upper)
    )
    assert lower <= time * (1 + 1e-9)
    assert time <= upper * (1 + 1e-9)
    return upper / time


def each_case(*factors):
    """All but every eleventh are left to the sweep."""
    cases = enumerate(product(*factors))
    return [pytest.param(*case, marks=[pytest.mark.sweep] * (k % 11 > 0)) for k, case in cases]


@pytest.mark.parametrize(
    ("problem", "selector", "measure"),
    each_case(("lotz", "oneminmax"), SCHEMES, ("hvc(-1,-1)", "hvc(-n,-n)", "cdc")),
)
def test_semos_bounds_are_true_and_within_ten_times(problem, selector, measure):
    found = bound("semo", problem, selector=selector, measure=measure)
    assert found.from_n == 1
    assert None not in (found.order, found.lower_order)
    settings = [
        Setting("semo", problem, n, selector=selector, measure=measure)
        for n in (1, 2, 3, 5, 9, 30, 128)
    ]
    assert [is_between(found, setting) for setting in settings][-1] <= 10


@pytest.mark.parametrize(
    ("line", "selector", "measure"),
    each_case(
        ("gsemo oneminmax", "modified-gsemo lotz"),
        [*SCHEMES[:5], "nmuar"],
        ("hvc(-n-1,-1)", "cdc"),
    ),
)
def test_so_are_those_under_global_mutation(line, selector, measure):
    found = bound(*line.split(), selector=selector, measure=measure)
    for n in (1, 2, 3, 5, 12)[: 5 if "oneminmax" in line else 4]:
        assert is_between(found, Setting(*line.split(), n, selector=selector, measure=measure)) >= 1


@pytest.mark.parametrize(
    ("line", "parts", "order", "from_n"),
    [
        ("gsemo lotz", {}, "n**3", 1),
        ("semo lotz", {"selector": "nmuar", "measure": "hvc(-1,-5)"}, "n**2", 5),
        ("semo lotz", {"selector": "hdc", "measure": "hvc(-1,-2)"}, "n**2", 1),
        ("gsemo oneminmax", {"mutation": standard_bit("2/n")}, "n**2*log(n)", 3),
        ("gsemo oneminmax", {"selector": "power-law", "measure": farthest}, "n*log(n)", 1),
        ("semo lotz", {"selector": rank_selector(lambda rank: Fraction(1, rank**3))}, "n**2", 1),
        ("semo lotz", {"selector": rank_selector(lambda rank, mu: mu - rank + 1)}, "n**3", 1),
        ("semo lotz", {"selector": rank_selector(lambda rank: Fraction(1, 3) ** rank)}, "n**2", 1),
    ],
)
def test_other_parts_get_their_order_and_their_start(line, parts, order, from_n):
    found = bound(*line.split(), **parts)
    assert (str(found.order), found.from_n) == (order, from_n)
    for n in range(from_n, from_n + 4):
        assert is_between(found, Setting(*line.split(), n, **parts)) >= 1


@pytest.mark.parametrize(
    ("line", "parts", "reason"),
    [
        ("gsemo lotz", {"selector": "tournament"}, "off the front may be parents"),
        ("gsemo cocz", {"selector": "hdc"}, "only uniform selection"),
        ("gsemo oneminmax", {"selector": "hdc", "measure": "hvc(-n,-n)"}, "a bad extreme"),
        ("semo lotz", {"selector": "harmonic", "measure": nearest}, "does not favour diversity"),
        ("semo lotz", {"selector": "harmonic", "measure": blind_far_out}, "for n = 1000"),
        ("semo lotz", {"selector": "hdc", "measure": lambda p: [1] * len(p)}, "no local_measure"),
        ("semo lotz", {"selector": lambda scores: [1] * len(scores)}, "no rank_selector"),
    ],
)
def test_without_a_bound_there_is_a_reason(line, parts, reason):
    found = bound(*line.split(), **parts)
    assert (found.upper, found.from_n) == (None, None)
    assert reason in found.reason


@pytest.mark.parametrize(
    ("name", "verdict", "n"), [("farthest", "proved", None), ("blind_far_out", "refuted", 1000)]
)
def test_check_decides_a_local_measure_for_every_n(process, name, verdict, n, pytestconfig):
    address = f"{__name__}:{name}"
    environment = {"PYTHONPATH": str(pytestconfig.rootpath), "PATH": ""}
    (claim,) = process(
        "check --depth quick --json -k definition-4.2 --measure", address, env=environment
    ).json["claims"]
    assert (claim["verdict"], (claim["witness"] or {}).get("n")) == (verdict, n)


def test_a_conclusion_from_a_searched_premise_is_only_searched(judge):
    entry, _ = judge(
        body(
            "run = SymbolicSetting('semo', 'lotz', selector=lambda s: [1] * len(s), strict=False)",
            "p_good = run.p_good(1 / sympy.Symbol('mu'))",
            "run.spread(p_good, weight=n, total=n * (n + 1))",
        )
    )
    assert entry.verdict == "holds"
    assert "one of its premises was only searched" in entry.evidence[1].scope


def test_a_weight_that_is_too_small_is_named(judge):
    lines = (
        "run = SymbolicSetting('semo', 'lotz')",
        "run.spread(run.p_good(), weight=n - 1, total=n * (n + 1))",
    )
    entry, _ = judge(body(*lines))
    assert entry.verdict == "inconclusive"
    assert "(n - 1)/n >= 1 is false for" in entry.notes[0]


def test_a_finding_says_no_more_than_was_shown(judge):
    def ranking(rank):
        return 1 / rank**2

    assert "any" not in str(SymbolicSetting("semo", "lotz", selector=rank_selector(ranking)))
    with pytest.raises(InputError, match="know oneminmax and lotz"):
        SymbolicSetting("semo", "ojzj")
    other = "SymbolicSetting('semo', 'oneminmax').invariant(lambda x: x.to_left <= 1)"
    entry, _ = judge(body(f"SymbolicSetting('gsemo', 'oneminmax').p_good(invariants=[{other}])"))
    assert "another setting" in entry.notes[0]


def test_an_assumed_p_good_is_not_refuted_where_it_fails(judge):
    run = "run = SymbolicSetting('semo', 'lotz', selector='hdc', measure='hvc(-n-1,-1)')"
    entry, _ = judge(body(run, "run.spread(run.assume_p_good(), weight=n, total=n * (n + 1))"))
    assert entry.verdict == "proved"
    assert "if the chance of a good parent is always at least p_good" in entry.evidence[0].scope


def test_a_formula_with_a_strange_symbol_is_refused():
    with pytest.raises(InputError, match="may use n, but not m"):
        SymbolicSetting("semo", "lotz").approach(sympy.Symbol("m"))


def test_the_command_gives_a_formula_or_a_stagnating_population(command):
    done = command("bound --algorithm semo --problem lotz --selector hdc --json")
    assert (done.status, done.json["from_n"]) == (0, 1)
    assert sympy.sympify(done.json["upper"]).subs("n", 4) == 26
    done = command(
        "bound --algorithm semo --problem lotz --selector nmuar --reference=-n-1,-1 --json"
    )
    assert (done.status, done.json["upper"]) == (1, None)
    assert done.json["stagnating"] == {"n": 2, "points": [[0, 2], [1, 1]]}
    assert command("bound --algorithm semo --problem lotz -n 4").status == 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_derivation_compiles(command, tmp_path):
    text = command("bound --algorithm semo --problem oneminmax --selector hdc --format latex").out
    preamble = r"\documentclass{article}\usepackage{amsthm,booktabs}\newtheorem{theorem}{Theorem}"
    (tmp_path / "a.tex").write_text(f"{preamble}\\begin{{document}}\n{text}\\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_a_bound_with_a_later_start_is_not_refuted_before_it():
    n, run = sympy.Symbol("n"), SymbolicSetting("semo", "oneminmax", selector="exponential")
    spread = run.spread(run.p_good(sympy.Rational(1, 8)), weight=n, total=n * (n + 1))
    found = run.in_sequence(None, run.order(spread, n**2 * sympy.log(n)))
    assert found.is_proved
    assert "n >= 2" in found.statement


def test_a_tiny_number_keeps_its_sign_beside_infinity():
    measure = local_measure(lambda left, point, right: point[0] / 10**400 * math.inf)
    assert measure([(1, 2)]) == [math.inf]


def test_a_missing_bound_keeps_a_claim_from_being_proved(judge):
    entry, _ = judge(body("for problem in 'lotz', 'cocz': bound('semo', problem, selector='hdc')"))
    assert entry.verdict == "holds"
    assert "no bound was proved for semo, cocz" in entry.evidence[-1].scope


def test_a_measure_that_fails_off_the_front_gets_no_bound():
    measure = local_measure(lambda *three: max(spaces(*three)) / sum(three[1]))
    assert "ZeroDivisionError" in bound("semo", "lotz", selector="hdc", measure=measure).reason


def test_a_reference_may_be_a_power():
    assert bound("semo", "lotz", selector="exponential", measure="hvc(-2^n,-1)").from_n == 1


def test_resampling_is_yes_or_no():
    assert standard_bit(resample=2).probability(9, 1) == standard_bit(resample=True).probability(
        9, 1
    )


def test_the_rules_refuse_what_they_do_not_know():
    for line in ("femo", "lotz"), ("nsga2", "lotz"), ("semo", "4-lotz"):
        assert "the rules about runs know" in bound(*line).reason
        with pytest.raises(InputError, match="the rules about runs know"):
            SymbolicSetting(*line)
    assert "do not know the mutation" in bound("gsemo", "lotz", mutation=lambda n: [0, 1]).reason


@pytest.mark.parametrize(
    "parts", ["selector='hdc', measure='hvc(5,5)'", "selector=rank_selector(lambda rank: -1)"]
)
def test_a_setting_that_cannot_run_gets_no_proof(judge, parts):
    entry, _ = judge(body(f"SymbolicSetting('semo', 'lotz', {parts}, from_n=4).approach(n * n)"))
    assert entry.verdict == "inconclusive"


def test_a_theorem_tells_an_own_part_from_its_namesake():
    def uniform(rank):
        return 1 / 2**rank

    assert "own selector uniform" in str(
        SymbolicSetting("semo", "lotz", selector=rank_selector(uniform))
    )


def test_a_subclass_is_not_taken_for_the_part_that_it_changes():
    class Late(type(standard_bit())):
        def __call__(self, bits, rng):
            return bits if len(bits) > 500 else super().__call__(bits, rng)

    assert "the subclass Late" in bound("gsemo", "lotz", mutation=Late()).reason


def test_sympy_reads_a_bound_with_a_reversed_range_as_we_do():
    n, i = sympy.symbols("n i")
    found = SymbolicSetting("semo", "oneminmax").approach(sympy.Sum(1, (i, 5, n)))
    assert [found.bound.subs(n, size).doit() for size in (1, 4, 7)] == [0, 0, 3]


def test_an_unknown_measures_scores_are_only_compared(judge):
    run = "SymbolicSetting('semo', 'oneminmax', selector='hdc', measure='favouring')"
    entry, _ = judge(body(f"{run}.p_good(1, where=lambda p: p.first.score >= p.first.score + 1)"))
    assert (entry.verdict, "only compare it" in entry.notes[0]) == ("inconclusive", True)
    entry, _ = judge(body(f"{run}.p_good(1, where=lambda p: p.first.score >= 10**9)"))
    assert entry.verdict == "refuted"


def test_a_theorem_is_about_runs_that_exist(judge):
    run = "SymbolicSetting('semo', 'lotz', selector='hdc', measure='hvc(n-1000,-1)')"
    assert "is false for n = 1000" in judge(body(f"{run}.approach(n * n)"))[0].notes[0]
    run = SymbolicSetting("semo", "lotz", selector=rank_selector(lambda rank: 10 - rank))
    assert str(run).endswith("all n >= 1 for which the own parts never fail")


def test_an_own_selectors_weights_are_not_its_chances(judge):
    run = "SymbolicSetting('semo', 'lotz', selector=rank_selector(lambda r: 1 / r), strict=False)"
    entry, _ = judge(body(f"{run}.p_good(sympy.Min(*sympy.symbols('r_1:4')))"))
    assert entry.verdict == "holds"


@pytest.mark.parametrize(
    ("call", "verdict"),
    [
        ("approach(n**2 + 10**400)", "proved"),
        ("approach(n**2 + Sum(2**-i, (i, 1, oo)))", "proved"),
        ("approach(n**2 + 1 / (n - 2)**2)", "refuted"),
        ("p_good(1 / (sympy.Symbol('mu') - 1))", "refuted"),
    ],
)
def test_a_huge_or_undefined_bound_gets_a_verdict(judge, call, verdict):
    assert judge(body(f"SymbolicSetting('semo', 'lotz').{call}"))[0].verdict == verdict


def test_a_constant_rate_gets_an_exponential_bound(command):
    done = command("bound --algorithm gsemo --problem oneminmax --rate 0.999 --json")
    assert [row["n"] for row in done.json["times"]] == [4, 8, 32]  # The next is beyond floats.
    assert all(row["time"] <= row["upper"] for row in done.json["times"][:2])


def test_no_index_escapes_from_a_bound():
    n, i, j = sympy.symbols("n i j", integer=True)
    run = SymbolicSetting("semo", "lotz")
    found = run.approach(n * sympy.Sum(1 + sympy.Sum(abs(j - i), (j, i - 1, i + 1)), (i, 1, n)) / 6)
    assert found.bound.subs("n", 8).doit() == 32
    a, b = variable("a", "integer"), variable("b", "integer")
    nested = bind("sum", a, 1 + bind("sum", b, choose(b <= a, 1, 5), 1, 9), 1, 9)
    with pytest.raises(InputError, match="cases in an inner sum"):
        to_sympy(nested)


def test_only_hvc_has_a_reference_point():
    with pytest.raises(InputError, match="only HVC has"):
        SymbolicSetting("semo", "lotz", measure="cdc").p_good(where=lambda p: p.r1 >= 0)


@pytest.mark.parametrize(("growth", "verdict"), [("", "proved"), ("- n**3/10**61", "inconclusive")])
def test_an_order_is_positive(judge, growth, verdict):
    lines = (
        "run, (low, high) = SymbolicSetting('semo', 'lotz'), sympy.symbols('low high')",
        "no_gaps = run.invariant(lambda x: z3.And(x.to_left <= 1, x.to_right <= 1))",
        "time = run.lower_bound(no_gaps, potential=n * (n - high + low) / 2, at_least=n**2 / 2)",
        f"run.order(time, n**2 {growth})",
    )
    assert judge(body(*lines))[0].verdict == verdict


def test_a_bound_keeps_a_binomial_coefficient_of_a_negative_number():
    n = sympy.Symbol("n", integer=True)
    found = SymbolicSetting("semo", "lotz").approach(n**2 + sympy.binomial(-1, n) ** 2)
    assert found.bound.subs("n", 3) == 10


def test_an_invariant_says_whose_neighbours_it_means():
    found = SymbolicSetting("modified-gsemo", "lotz").invariant(lambda x: x.to_left <= x.f1)
    assert "with the members off the front left out" in found.statement


def test_sympys_factors_are_checked(monkeypatch):
    monkeypatch.setattr(sympy, "factor", lambda expression: sympy.Symbol("n"))
    assert bound("semo", "lotz", selector="hdc").upper.subs("n", 4) == 26


def test_a_statement_names_all_that_it_depends_on():
    found = bound("semo", "lotz", selector="hdc", measure=farthest)
    assert "never fail" in replace(found, _subject=None).as_dict()["theorem"]
    assert "hvc(-5/2*n,-1)" in str(SymbolicSetting("semo", "lotz", measure="hvc(-5/2n,-1)"))
    assert "under hvc(-1,-1)" in SymbolicSetting("semo", "lotz").favours_diversity().statement
