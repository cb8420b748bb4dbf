"""No proof is about a term that sympy has rewritten wrongly, where that can be noticed."""

import pytest
import sympy

from semo_verify import InputError, SymbolicSetting
from semo_verify.claims.constructions import ENTRIES, Constructions
from semo_verify.claims.watching import _profiled
from semo_verify.proofs.numbers.rewrites import wrong_rewrite

from ..judging import body
from .rewrites import difference, pair_of

SYMBOLS = "m, j = sympy.symbols('m j', integer=True); u = sympy.Symbol('u', nonnegative=True)"


def judged(judge, arguments):
    return judge(body(SYMBOLS, f"prove_step('a step', {arguments})"))[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sympy.Mod(2 * sympy.Mod(m, 3), 5), '<=', 3, m >= 0", "a Mod within a Mod"),
        ("m, '>=', 0, sympy.Mod(2 * (m % 3), 5) >= 4", "a Mod within a Mod"),
        ("Sum(binomial(n, k) * sympy.Min(k, 1), (k, 0, n)), '==', 2**n", "the index k"),
        ("Sum(abs(i), (i, -n, n)), '==', 0", "the index i"),
        ("Sum(abs(i), (i, j, n), (j, -1, 1)), '>=', 0", "the index i"),
        ("sympy.Product(i, (i, m, n)), '>=', 0", "the index i"),
        ("Sum((-1) ** (e := sympy.Symbol('e', even=True)), (e, 0, n)), '==', n + 1", "the index e"),
        ("sympy.Mod(-m, 3 * m), '<', 0, m >= 1", "has rewritten Mod(-m, 3*m)"),
        ("(3 * u) % (-2 * u), '>', 0, u > 0", "has rewritten Mod(3*u, -2*u)"),
        ("abs(binomial(m, 3)), '<=', 0, m >= 3", "has rewritten Abs(binomial(m, 3))"),
        ("sympy.Max(binomial(m, 3), 0), '==', 0", "has rewritten Max(binomial(m, 3), 0)"),
        ("m, '<=', 0, (m <= 0) | (binomial(m, 3) >= 0)", "has rewritten GreaterThan"),
    ],
)
def test_a_false_step_that_sympy_makes_true_is_refused(judge, arguments, cause):
    for _ in "first", "from sympy's cache":
        entry = judged(judge, arguments)
        assert (entry.verdict, cause in entry.notes[0]) == ("inconclusive", True)


@pytest.mark.parametrize(
    "arguments",
    [
        "Sum(i, (i, 1, n)), '>=', n",
        "Sum(1, (i, m, n)), '<=', n, m >= 1, m <= n",
        "Sum(1, (i, 1, k), (k, 1, n)), '>=', n",
        "sympy.Mod(2 * m + 1, 2), '<=', abs(n)",
        "sympy.Max(binomial(m, 3), 0, evaluate=False), '>=', 0",
    ],
)
def test_what_sympy_rewrites_rightly_is_still_proved(judge, arguments):
    assert judged(judge, arguments).verdict == "proved"


def test_a_bound_for_every_n_may_not_declare_more_of_n():
    n = sympy.Symbol("n", even=True)
    with pytest.raises(InputError, match="declared to meet"):
        SymbolicSetting("semo", "lotz").approach((-1) ** n * n**2)


def noticed(seed):
    made = []
    constructions = Constructions(made)
    with _profiled(lambda f, *rest: f.f_code.co_name in ENTRIES and constructions.see(f, *rest)):
        _, built = pair_of(seed, seconds=None)
    is_nested = any(x.args[0].has(sympy.Mod) for x in built.atoms(sympy.Mod))
    return is_nested or any(wrong_rewrite(*construction) for construction in made)


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param([*range(300), 3779, 4245, 30846], id="few"),
        pytest.param(range(300, 30_000), id="many", marks=pytest.mark.sweep),
    ],
)
def test_each_random_term_that_sympy_changes_in_value_is_noticed(seeds):
    wrong = [seed for seed in seeds if (pair := pair_of(seed)) and difference(*pair)]
    assert len(wrong) >= 3
    assert [seed for seed in wrong if not noticed(seed)] == []
