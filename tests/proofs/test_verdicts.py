"""Statements that are easy to get wrong, through the public interface."""

import re
import signal
import subprocess
import sys
import time
from contextlib import nullcontext

import pytest

from ..conftest import without_progress
from ..judging import body, step

PLAIN = "n, m, k = sympy.symbols('n m k', integer=True); p = sympy.Symbol('p', real=True)"


def plain_step(arguments, *before):
    return body(PLAIN, *before, f"prove_step('a step', {arguments})")


def members(measure, premises, conclusion, *before, weakened=None):
    """`premises` is a list of formulas, of which the last one is dropped as the weakening."""
    named = ", ".join(f"'p{k}': {premise}" for k, premise in enumerate(premises))
    weakened = weakened or f"{{'p{len(premises) - 1}': True}}"
    setup = f"P = SymbolicPopulation('{measure}'); a, b = P.member('a'), P.member('b')"
    return body(setup, *before, f"prove(P, {{{named}}}, {conclusion}, weakened={weakened})")


INNER = "z3.Not(a.is_end)"
REFUTED = [
    (plain_step("Sum((-1)**k*binomial(n,k)*binomial(k,5), (k,0,n)), '==', 0, n >= 1"), "n = 5"),
    (
        plain_step("Sum((-1)**k*binomial(n-m,k), (k,0,n-m)), '<', 1, n >= 5, m >= 0, m <= n"),
        r"m = (\d+), n = \1",
    ),
    (plain_step("binomial(10 - n, 10 - n), '==', 1, n >= 1"), "n = 11"),
    (
        plain_step("binomial(n,k)*factorial(k)*factorial(n-k), '==', factorial(n), n >= 5, k >= 0"),
        r".*factorial\(n - k\) is undefined",
    ),
    (
        plain_step("Sum(Piecewise((1, k <= 10), (0, True)), (k, 1, n)), '==', n, n >= 1, k <= 10"),
        ".*n = 11",
    ),
    (plain_step("p*(1 - p), '>=', Rational(1, 4), p > 0, p < 1"), "p = 1/4"),
    (plain_step("log(1 - p), '>=', -2*p, p > 0, p < 1"), "p = 9/10"),
    (plain_step("sympy.harmonic(n), '<=', 10, n >= 1"), "n = 12367"),
    (plain_step("Sum(1/k, (k, 1, n)), '<=', 30, n >= 1"), "n = 6000022499693"),
    (plain_step("(1 - 1/n)**n, '<=', Rational(367, 1000), n >= 1"), "n = 210"),
    (plain_step("(n - 1000003)**2, '>', 0"), "n = 1000003"),
    (plain_step("log(n), '<=', n**Rational(1, 10), n >= 3"), "n = 4"),
    (plain_step("n**Rational(1, 10), '<=', log(n), n >= 100"), r"n = \d{16}"),
    (plain_step("log(p), '<=', p * Rational(36787, 100000), p > 0"), "p = "),
    (plain_step("n, '>=', 22028, log(n) >= 10"), "n = 22027"),
    (plain_step("factorial(n), '<', E*sympy.sqrt(n)*(n/E)**n, n >= 1"), "n = 1"),
    (plain_step("Sum(1/k, (k, 1, oo)), '>=', n, n <= 0"), ".*undefined"),
    (members("cdc", [INNER], "a.score.value >= 4"), ".*false for a = "),
    (members("cdc", [INNER], "a.score >= 4"), ".*false for a = "),
    (members("cdc", ["a.good"], "a.score.value <= 2"), ".*false for a = "),
    (members("cdc", ["2 * a.score.value >= 1"], INNER), ".*false for a = "),
    (members("hvc", ["a.f1 < P.n/2"], "a.f1 + 1 <= P.n/2"), "lotz, n = 1"),
    (members("hvc", ["a.good"], "P.n / a.f1 >= 1"), ".*undefined for a = "),
    (members("cdc", ["a.is_end"], "a.score > a.score + 1"), ".*undefined for a = "),
    (members("cdc", ["a.score <= 2 * b.score"], INNER), ".*false for a = "),
    (members("hvc", ["z3.Or(a == P.first, a.f1 >= 1)"], "a.f1 >= 1"), ".*false for a = "),
    (members("hvc", ["a.f1 <= 0"], "z3.IsInt(z3.ToReal(P.n // a.f1))"), ".*undefined for a = "),
    (plain_step("1 - exp(-n), '>=', 1, n >= 1000"), "n = 1000"),
    (plain_step("Sum(1/sympy.sqrt(k), (k, 1, n)), '<=', 50, n >= 1"), "n = 662"),
    (
        plain_step(
            "n, '>=', 0, n >= 1",
            "from concurrent.futures import ThreadPoolExecutor as Pool",
            "Pool().submit(prove_step, 'aside', n, '>=', 2, n >= 1).result()",
        ),
        "n = 1",
    ),
]
PROVED = [
    "@pytest.fixture\ndef lemma():\n    return prove_step('b', 2**n, '>=', n)\n"
    + body("prove_step('a', 2**n + 1, '>', n, lemma)", argument="lemma"),
    plain_step("10**5000 * n, '>=', n, n >= 0"),
    plain_step("sympy.Max(*sympy.symbols('a:12', real=True)), '>=', sympy.Symbol('a0', real=True)"),
    plain_step("Piecewise((1, (p > 0) & (log(p) > 0)), (0, True)), '>=', 0"),
    plain_step("n**2, '>=', 100*n, n >= 100"),
    plain_step("p*(1 - p), '<=', p, p > 0, p < Rational(1, 2)"),
    plain_step("(n - 3)**2, '>', 0, n >= 1, Ne(n, 3)"),
    plain_step("n*p, '==', 1, n >= 1, Eq(p, 1/n)"),
    plain_step("exp(p), '==', 2, Eq(p, log(2))"),
    plain_step("n, '>=', 0, n >= 1", "if n == m: return"),
    members("cdc", [INNER], "a.score <= 2"),
    members(
        "cdc", ["P.first.f1 == 0", "P.last.f2 == 0", "a.bad", INNER], "a.score.value * P.n == 4"
    ),
    members("hvc", [INNER], "a.score.value <= (P.n/2)*(P.n/2)"),
    members("hvc", ["a.f1 < P.n // 2"], "a.f1 + 1 <= Fraction(1, 2) * P.n"),
]
REFUSED = [
    (plain_step("n**2, '>=', 25, sympy.Or(n in (0, 1), n >= 5)"), "Eq"),
    (plain_step("-1 if n == 0 else n**2 + 1, '>', 0"), "Eq"),
    (plain_step("(n - 3)**2, '>', 0, n >= 1, n != 3"), "Ne"),
    (plain_step("(n - 3)**2, '>', 0, n != 3 and n >= 1"), "Ne"),
    (plain_step("n, '>=', 5, sympy.Or(n == 3, n >= 5)"), "Eq"),
    (plain_step("Sum(Piecewise((1, k == 0), (0, True)), (k, 0, n)), '==', 0, n >= 0"), "Eq"),
    (plain_step("k, '<=', n, 1 <= k <= n"), r"And\(a < b, b < c\)"),
    (plain_step("n, '>=', 1, n >= 1 or n >= 2"), "write And, Or and Not"),
    (plain_step("n, '>=', 1, n"), "a premise is a sympy formula"),
    (members("hvc", ["a.bad", INNER], "a.score.value == 1 and a.f1 == 7"), "write And"),
    (members("hvc", ["a.bad", INNER], "z3.If(a.bad, 1, 0) == 1 and a.f1 == 7"), "write And"),
    (members("hvc", [INNER], "0 < a.f1 < 0"), "write And"),
    (members("hvc", [INNER], "not a.extreme"), "write And"),
    (members("hvc", [INNER], "z3.And(a.good, b.good) or a.bad"), "write And"),
    (members("hvc", [INNER], "z3.If(a.bad, 1, 1) / 2 == 0"), "ToReal"),
    (members("hvc", [INNER], "a.f1 >= 1/3"), "Fraction"),
    (members("hvc", ["a.good"], "Q.member('a').good", "Q = SymbolicPopulation('hvc')"), "another"),
    (members("hvc", ["Q.n >= 5"], "P.n >= 5", "Q = SymbolicPopulation('hvc')"), "another"),
]
PROOF = "prove_step('a', n**2, '>=', n)"
SEARCHED = "prove_step('b', sympy.atan(n), '>=', 0)"
CACHED = "from functools import cache\n@cache\ndef lemma():\n    "
ONLY_HOLD = [
    body(PROOF, "try: prove_step('b', n, '<', 0, n > 5, n < 3)", "except Exception: pass"),
    body(PROOF, "for m in range(50): assert m * m >= m"),
    body("for m in range(50): assert m * m >= m", PROOF),
    "def small():\n    assert 2 > abs(1)\n" + body(PROOF, "small()"),
    body(PROOF, "if abs(1) > 2: pytest.fail('no')"),
    body(PROOF, "import numpy", "numpy.testing.assert_allclose(1, 1)"),
    "from numpy.testing import assert_array_less as less\n" + body(PROOF, "less(1, 2)"),
    "import sys\n" + body(PROOF, "if abs(1) > 2: sys.exit(1)"),
    "from threading import Thread\ndef small():\n    assert 2 > abs(1)\n"
    + body(PROOF, "Thread(target=small).start()"),
    "def small():\n    assert 2 > abs(1)\n@pytest.fixture(autouse=True)\ndef f():\n    small()\n"
    + body(PROOF, "'after a fixture'"),
    f"LEMMA = {SEARCHED}\n" + body("prove_step('a', n**2, '>=', n, LEMMA)"),
    f"RUN = SymbolicSetting('semo', 'lotz', using=[{SEARCHED}])\n" + body("RUN.approach(n * n)"),
    f"@pytest.fixture\ndef lemma():\n    {SEARCHED}\n" + body(PROOF, "'unused'", argument="lemma"),
    f"{CACHED}{SEARCHED}\nlemma()\n" + body(PROOF, "lemma()"),
    f"{CACHED}assert 2 > abs(1)\nlemma()\n" + body(PROOF, "(lemma())"),
]


def short(value):
    return value.splitlines()[-1].strip()[:90]


@pytest.mark.parametrize(("source", "witness"), REFUTED, ids=short)
def test_refuted(judge, source, witness):
    entry, _ = judge(source)
    assert entry.verdict == "refuted"
    assert re.match(witness, f"{entry.witness.case}; {entry.witness.failure}")


@pytest.mark.parametrize("source", PROVED, ids=short)
def test_proved(judge, source):
    assert judge(source)[0].verdict == "proved"


@pytest.mark.parametrize(("source", "remedy"), REFUSED, ids=short)
def test_refused_with_the_remedy(judge, source, remedy):
    entry, passed = judge(source)
    assert (entry.verdict, passed) == ("inconclusive", False)
    assert re.search(remedy, entry.notes[0])


@pytest.mark.parametrize("source", ONLY_HOLD, ids=short)
def test_a_proof_beside_plain_assertions_only_holds(judge, source):
    assert judge(source)[0].verdict == "holds"


@pytest.mark.parametrize(
    ("source", "statement"),
    [
        (
            body("n = sympy.Symbol('n', odd=True)", "prove_step('s', n*(-1)**n, '<=', 0, n >= 1)"),
            "s: for all integer n with n is odd, n >= 1: -n <= 0",
        ),
        (
            body("n = sympy.Symbol('n', prime=True)", "prove_step('s', n**2, '>=', n)"),
            "s: for all integer n with n is prime, n >= 2: n**2 >= n",
        ),
        (step("Sum(i * k, (k, 1, i)), '>=', i"), "with i >= 1: Sum(i*j, (j, 1, i)) >= i"),
        (step("Sum(1, (k, 5, n)), '>=', 0"), "Sum(1, (i, 5, Max(n, 4))) >= 0"),
        (step("Sum(1, (k, 5, n)), '>=', 0, n >= 4"), "Sum(1, (i, 5, n)) >= 0"),
        (
            step("Sum(1, (k, 3, i), (i, 1, n)), '>=', 0"),
            "Sum(Sum(1, (j, 3, Max(i, 2))), (i, 1, n))",
        ),
        (members("cdc", [INNER], "a.score <= 2"), "cdc: if not a.is_end, then a.score <= 2;"),
    ],
)
def test_the_ledger_prints_what_was_proved(judge, source, statement):
    entry, _ = judge(source)
    assert entry.verdict == "proved"
    assert statement in entry.evidence[0].scope


def test_a_search_says_what_it_tried(judge):
    entry, _ = judge(plain_step("sympy.atan(n), '>=', Rational(3, 2), n >= 100"))
    assert entry.verdict == "holds"
    assert re.search(
        r"does not know atan\(n\); true in \d+ cases, with n from 100 to", entry.evidence[0].scope
    )


def test_a_step_ends_at_its_time_limit(judge, monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.numbers.steps.proof_seconds", lambda: 0.01)
    entry, _ = judge(plain_step("Sum(binomial(n, k)**3, (k, 0, n)), '<=', 8**n, n >= 0"))
    assert entry.verdict == "holds"
    assert "no proof was found in 0.01 s" in entry.evidence[0].scope


ENDLESS = """
from semo_verify import SymbolicPopulation, claim, prove

@claim("c", "No sum of three cubes is 114.")
def test_it():
    P = SymbolicPopulation("cdc")
    a, b, c = (P.member(x).f1 - P.member(x + "0").f1 for x in "abc")
    open("started", "w").close()
    prove(P, {"p": P.n > 0}, a**3 + b**3 + c**3 != 114, weakened={"p": True}, seconds=100)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
@pytest.mark.parametrize("delay", [0.3, 0.9, 2.5])
def test_ctrl_c_inside_z3_ends_the_run(tmp_path, delay):
    (tmp_path / "test_it.py").write_text(ENDLESS)
    words = [sys.executable, "-m", "semo_verify", "check", "test_it.py"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE) as running:
        while not (tmp_path / "started").exists() and running.poll() is None:
            time.sleep(0.05)
        time.sleep(delay)
        running.send_signal(signal.SIGINT)
        errors = without_progress(running.communicate()[1].decode())
        assert (errors, running.wait()) == ("interrupted\n", 130)


def test_a_prover_that_nests_too_deeply_only_gives_up(judge, monkeypatch):
    def endless(*arguments):
        raise RecursionError

    monkeypatch.setattr("semo_verify.proofs.prover.tactics.prove", endless)
    entry, _ = judge(step("sympy.harmonic(n), '<=', log(n) + 1, n >= 1"))
    assert (entry.verdict, any("Recursion" in x for x in entry.notes)) == ("holds", False)


@pytest.mark.parametrize(
    "arguments",
    [
        "Sum(k**2 * p * (1-p)**(k-1), (k, 1, oo)), '==', (2-p)/p**2, sympy.Eq(p, 1)",
        "Sum(1/(k * (k + p)), (k, 1, oo)), '<=', 2, sympy.Eq(2 * p, 1)",
    ],
)
def test_sympys_wrong_total_of_a_series_refutes_nothing(judge, arguments, monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.numbers.steps.proof_seconds", lambda: 0.01)
    monkeypatch.setattr(
        "semo_verify.proofs.numbers.numerics.enforced", lambda seconds: nullcontext()
    )
    assert judge(plain_step(arguments))[0].verdict != "refuted"


@pytest.mark.parametrize("term", ["z3.Sum(a.f1, 1.5)", "z3.Product(a.f1, 0.5)", "z3.IntVal(0.5)"])
def test_z3_may_not_round_a_number_unseen(judge, term):
    entry, _ = judge(members("hvc", ["a.f1 < P.n"], f"{term} <= P.n"))
    assert (entry.verdict, "would round" in entry.notes[0]) == ("inconclusive", True)


def test_a_declared_property_survives_induction(judge, monkeypatch):
    monkeypatch.setattr("semo_verify.proofs.numbers.steps.proof_seconds", lambda: 1)
    source = plain_step("sympy.Mod(p, 4), '!=', 0", "p = sympy.Symbol('p', prime=True)")
    assert judge(source)[0].verdict == "holds"


def test_a_members_name_is_no_formula(judge):
    setup = "P = SymbolicPopulation('hvc'); a = P.member('-x')"
    entry, _ = judge(body(setup, "prove(P, {'p': a.f1 > 0}, a.f1 >= 1, weakened={'p': True})"))
    assert "'-x.f1' >= 1" in entry.evidence[0].scope
