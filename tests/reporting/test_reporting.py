import csv
import io
import math
import shutil
import subprocess
from fractions import Fraction
from html import escape

import pytest
import sympy

import semo_verify as sv
from semo_verify import Setting, Table, render
from semo_verify.reporting import plots

NAMES = "<b>_50%[x]", "=1+1", "_$a^b$ & {c} \\d|e~ #f", "[red]\x1b[31m"
n = sympy.Symbol("n")
FORMULAS = Table("Formulas", ["a", "b", "c", "d"], [[Fraction(77, 3), n**2 / 4, 1.5e-20, math.inf]])
HOSTILE = Table(NAMES[0], NAMES, [NAMES, NAMES[::-1]], NAMES)
ODD = [*NAMES, "a%b", "$", "}", "x_", "x_{1}_{2}", r"\input{x}", r"x_{\def}", "*a*`b`", "a\n\nb"]
SYMBOLS = Table(
    "Symbols",
    ["symbol", "function", "index"],
    [[x**2, sympy.Function(x.name)(n) ** 2, sympy.harmonic(x)] for x in map(sympy.Symbol, ODD)],
)


def test_fractions_and_formulas_are_typeset():
    cells = r"$\frac{77}{3}$", r"$\frac{n^{2}}{4}$", r"$1.5 \cdot 10^{-20}$", r"$\infty$"
    assert " & ".join(cells) in render(FORMULAS, "latex")
    assert " | ".join(cells) in render(FORMULAS, "markdown")
    assert render(FORMULAS, "csv") == "a,b,c,d\n77/3,n**2/4,1.5e-20,inf"


def test_names_stay_text_in_csv_and_terminals():
    assert next(csv.reader(io.StringIO(render(HOSTILE, "csv"))))[:3] == [
        NAMES[0],
        "'=1+1",
        NAMES[2],
    ]
    assert "[red]\\x1b[31m" in render(HOSTILE, "text")


def test_names_stay_text_in_markdown():
    from markdown_it import MarkdownIt

    page = MarkdownIt("commonmark").enable("table").render(render(HOSTILE, "markdown"))
    assert all(f"<td>{escape(name)}</td>" in page for name in NAMES[:3])


def test_names_stay_text_in_latex():
    assert (
        r"\textless{}b\textgreater{}\_50\%{[}x{]} & =1+1 & \_\$a\textasciicircum{}b\$ \&"
        in render(HOSTILE, "latex")
    )


@pytest.mark.parametrize("format", ["latex", "markdown"])
@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("x_1", "x_{1}"),
        ("alpha", r"\alpha"),
        ("p_good", "p_{good}"),
        (r"\hat{p}_{i+1}", r"\hat{p}_{i+1}"),
        ("50%_a&b", r"\mathrm{50\%\_a\&b}"),
        (r"\input{x}", r"\mathrm{{\backslash}input\{x\}}"),
    ],
)
def test_a_symbols_name_is_typeset_or_escaped(name, typeset, format):
    cells = sympy.Symbol(name), sympy.Function(name)(n)
    symbol, function = (render(Table("T", ["c"], [[cell]]), format) for cell in cells)
    assert f"${typeset}$" in symbol
    assert typeset.partition("_")[0] in function


def test_so_is_the_name_of_a_class_of_formulas():
    formula = type("a%b", (sympy.Expr,), {})(n)
    assert r"\mathrm{a\%b}" in render(Table("T", ["c"], [[n + formula]]), "latex")


def test_a_symbols_name_is_no_markup_in_markdown():
    from markdown_it import MarkdownIt

    tokens = MarkdownIt("commonmark").enable("table").parse(render(SYMBOLS, "markdown"))
    cells = [token.children for token in tokens if token.content.startswith("$")]
    assert len(cells) == 3 * len(ODD)
    assert {child.type for cell in cells for child in cell} == {"text"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(tmp_path):
    long = Table(
        "Long", ["text", "formula"], [["word " * 30, sympy.harmonic(n) + sympy.re(n)]] * 50
    )
    tables = "\n".join(render(table, "latex") for table in (HOSTILE, FORMULAS, SYMBOLS, long))
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{preamble}\n{tables}\n\\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


def test_names_stay_text_in_plots():
    table = Table(NAMES[2], ["n", *NAMES[:3]], [[1, 2, 3, 4], [2, 3, 4, math.inf]])
    picture = plots.image(plots.curves(table), "svg").decode()
    assert all(f">{escape(name)}</text>" in picture for name in NAMES[:3])


def test_results_show_in_jupyter_with_their_names_escaped():
    def selector(scores):
        return [1] * len(scores)

    selector.__name__ = NAMES[0]
    setting = Setting("semo", "oneminmax", 4, selector=selector)
    results = [
        sv.expected_time(setting),
        sv.time_distribution(setting),
        sv.compare([setting]),
        sv.simulate(setting, runs=5, seed=1),
        sv.audit(setting, [20, 30]),
        setting.snapshot(sv.Population.on_front("oneminmax", 4, [1, 2])),
    ]
    for result in results:
        assert escape(NAMES[0]) in result._repr_html_()
        assert "<b>" not in result._repr_html_()


OWN_CLAIMS = """
import sympy
from semo_verify import *

@claim("<b>_50%[x]", "<script>document.title = 'run'</script> [bold]text", erratum=True)
@for_all(measures=["cdc"])
def test_mine(snapshot):
    assert snapshot.mu < 3

@claim("drawn", "With figures.")
def test_figures():
    for n in each([3], "one size"):
        note(stagnation_map(n), chart="map")
        note(compare(Setting("semo", "lotz", m) for m in (2, 4, 30)).table(), chart="lines")
        note(reproduce(published_cells()[:2]).table())
        note(Table("A formula", ["=1+1"], [[sympy.Symbol("n") ** 2 / 4]]))
"""


def test_the_report_in_a_browser(page, process, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CLAIMS)
    done = process("check mine.py --depth quick --report report.html")
    assert done.status == 0
    assert "[bold]text" in done.out
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.title() == "Claims, checked"
    assert page.locator(".overview .verdict").all_text_contents() == ["refuted", "holds"]
    page.get_by_role("link", name="<b>_50%[x]").click()
    assert "<script>document.title" in page.locator("article:target").inner_text()
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 3
    assert page.locator("math mfrac").count() == 1
    for width in 1280, 360:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
