"""Section 4: the constants of Lemma 4.6, for every population size."""

from sympy import E, Rational, Sum, Symbol, diff, harmonic, log, oo, pi, powsimp

from semo_verify import claim, each, exponential, power_law, prove_step, tournament
from semo_verify import harmonic as harmonic_scheme

from .formulas import P_GOOD, at, i, j, mu

x = Symbol("x", positive=True)
R3 = {
    exponential: Rational(1, 8) / Sum(2**-j, (j, 1, mu)),
    power_law: Rational(1, 9) / Sum(1 / j**2, (j, 1, mu)),
    harmonic_scheme: Rational(1, 3) / Sum(1 / j, (j, 1, mu)),
    tournament: (1 - (1 - 1 / (mu - 2)) ** mu) * (1 - 2 / mu) ** mu,
}


@claim("lemma-4.6-r3", "The proof's expressions for r3 are what the four selectors give rank 3.")
def test_expressions_for_the_third_rank():
    cases = ((scheme, size) for scheme in R3 for size in range(3, 31))
    for scheme, size in each(cases, "3 <= mu <= 30"):
        r = scheme(range(size, 0, -1))
        assert r[0] >= r[1] >= r[2] == at(R3[scheme], size)


@claim(
    "lemma-4.6-steps",
    "The estimates in the proof of Lemma 4.6: for every mu >= 3, r3 is at least the constant.",
)
def test_steps_of_lemma_4_6():
    for name, weight in ("2^-i", 2**-i), ("1/i^2", i**-2), ("1/i", 1 / i):
        prove_step(f"{name} falls", powsimp(weight.subs(i, i + 1) / weight), "<=", 1, i >= 1)
    prove_step("exponential", R3[exponential], ">=", P_GOOD["exponential"], mu >= 3)
    prove_step("the sum of all 1/j^2", Sum(1 / j**2, (j, 1, oo)), "==", pi**2 / 6)
    prove_step("power law", R3[power_law], ">=", P_GOOD["power-law"], mu >= 3)
    known = prove_step("H_mu <= ln mu + 1", harmonic(mu), "<=", log(mu) + 1, mu >= 1)
    prove_step("harmonic", R3[harmonic_scheme], ">=", P_GOOD["harmonic"], mu >= 3, known)

    prove_step("(1 - 1/x)^x <= 1/e", (1 - 1 / x) ** x, "<=", 1 / E, x > 1)
    prove_step("and it rises, as its logarithm does", diff(x * log(1 - 1 / x), x), ">=", 0, x > 1)
    prove_step(
        "at x = 3/2 it is over 0.19", Rational(1, 3) ** Rational(3, 2), ">=", Rational(19, 100)
    )
    for size in 3, 4, 5:  # Too small for the estimates of the logarithm.
        r3 = R3[tournament].subs(mu, size)
        prove_step(f"tournament, mu = {size}", r3, ">=", P_GOOD["tournament"])
    enters = prove_step("rank 3 enters", (1 - 1 / (mu - 2)) ** mu, "<=", 1 / E, mu >= 6)
    absent = (1 - 2 / mu) ** mu
    alone = prove_step("ranks 1 and 2 do not", absent, ">=", Rational(19, 100) ** 2, mu >= 6)
    prove_step("tournament", R3[tournament], ">=", P_GOOD["tournament"], mu >= 6, enters, alone)
