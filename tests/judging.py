"""Run a claim that is given as text, and see its verdict."""

import itertools
import textwrap

import pytest

from semo_verify.claims import plugin
from semo_verify.claims.ledger import Ledger

_serial = itertools.count()
QUICKLY = "-p", "no:cacheprovider", "-p", "no:unraisableexception", "--tb=no"
PREAMBLE = """
import pytest, sympy, z3
from hypothesis import given, strategies as st
from fractions import Fraction
from sympy import E, Eq, Ne, Piecewise, Rational, Sum, binomial, exp, factorial, log, oo
from semo_verify import *
n, i, k = sympy.symbols("n i k", integer=True, positive=True)
x = sympy.Symbol("x", real=True)
CLAIM, ERRATUM = claim("c", "A claim."), claim("c", "A claim.", erratum=True)
"""


class Keeper:
    def pytest_sessionstart(self, session):
        self.config = session.config


def judge_in(tmp_path, monkeypatch):
    """Run a file in this process. Gives its first entry, and whether pytest passed."""

    def run(source, *arguments):
        monkeypatch.chdir(tmp_path)
        path = tmp_path / f"test_{next(_serial)}.py"
        path.write_text(PREAMBLE + textwrap.dedent(source))
        keeper = Keeper()
        status = pytest.main([str(path), "--depth=quick", *QUICKLY, *arguments], [keeper])
        entries = Ledger(plugin.session_of(keeper.config).results).entries if status < 2 else []
        return (*entries, None)[0], status == 0

    return run


def body(*lines, mark="CLAIM", decorator=None, argument=""):
    head = [f"@{mark}", *([f"@{decorator}"] if decorator else []), f"def test_it({argument}):"]
    return "\n".join([*head, *(f"    {line}" for line in lines)])


def over_snapshots(*lines, **options):
    return body(*lines, decorator="for_all(measures=['cdc'])", argument="s", **options)


def z3_claim(conclusion, weakened="{'inner': True}", premise="z3.Not(a.is_end)", more=""):
    setup = "p = SymbolicPopulation('hvc'); a, b = p.member('a'), p.member('b')"
    return body(setup, f"prove(p, {{'inner': {premise}}}, {conclusion}, weakened={weakened}{more})")


def step(arguments):
    return body(f"prove_step('a step', {arguments})")
