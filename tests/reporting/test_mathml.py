import re
from html import escape

import pytest

from semo_verify.reporting.mathml import formula, typeset

from ..judging import body


def read(markup):
    """With braces for the structure that the typesetting would show."""
    opened = re.sub(r"<(mfrac|msup|msub|munderover)>", r"\1{", markup)
    closed = re.sub(r"</(mfrac|msup|msub|munderover)>", "}", opened)
    return re.sub(r"<[^>]*>", "", closed).replace("\N{MINUS SIGN}", "-")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("a - (b + c)", "a-(b+c)"),
        ("(1 - 1/n)**(n - 1) >= exp(-1)", "msup{(1-mfrac{1n})n-1}≥msup{e-1}"),
        ("(a**b)**c", "msup{(msup{ab})c}"),
        ("-a**2 + (-a)**2", "-msup{a2}+msup{(-a)2}"),
        ("2*3**n*harmonic(n)", "2⋅msup{3n}msub{Hn}"),
        ("Sum(i + 1, (i, 1, oo))*n", "(munderover{∑i=1∞}(i+1))n"),
        ("factorial(2*n)", "(2n)!"),
        ("(a == 1 or b == 1)", "(a=1orb=1)"),
    ],
)
def test_a_formula_keeps_its_meaning(source, expected):
    assert read(formula(source)) == expected


@pytest.mark.parametrize("source", ["a[0]", "lambda + 1", "0^n", "<b>", "(" * 500, "a.b()"])
def test_what_is_no_formula_stays_as_it_is(source):
    assert formula(source) == escape(source)


def test_only_formulas_are_typeset():
    text = "a non-empty set with n >= 1: n/2 is whole"
    words = re.sub(r"(<math>.*?</math>(<wbr>)?)+", "#", typeset(text, text))
    assert words == "a non-empty set with #: # is whole"


def test_a_users_label_and_symbol_stay_text(judge):
    symbol = "y = sympy.Symbol('<b>, 1/0', real=True)"
    entry, _ = judge(body(symbol, "prove_step('<i> a/b', y**2 / 2, '>=', 0)"))
    markup = typeset(entry.evidence[0].scope, entry.evidence[0].formal)
    assert markup.startswith("&lt;i&gt; a/b: ")
    assert "<mtext>&#39;&lt;b&gt;, 1/0&#39;</mtext>" in markup
    assert markup.count("<mfrac>") == 1
