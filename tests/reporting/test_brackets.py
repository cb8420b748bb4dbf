"""The height of brackets, measured in what Chromium paints."""

import io

import numpy as np
import sympy
from matplotlib.image import imread

from semo_verify import Table
from semo_verify.claims.ledger import Claim, Evidence, Exhibit, Ledger, Result
from semo_verify.reporting.page import page as report

EM = 40
n, k = sympy.symbols("n k")
ONE_LINE = ["O(n**2)", "O(n*log(n)**2)", "floor(n**2)", "Abs(n**2 - 1)"]
TALL = ["O(n**2/k)", "O(1/log(k))", "floor(n/2)", "Abs(n/k)", "binomial(n, k)", "O(1/(1 + n/k))"]
ONE_LINE_CELLS = [sympy.log(n**2), sympy.ceiling(n**2)]
TALL_CELLS = [sympy.log(1 + 1 / n), sympy.ceiling(n / 2), sympy.binomial(n, k)]


def heights(row):
    """In em: of the ink of the left bracket, of what it encloses, and of the right bracket."""
    inside = row.locator("> :nth-child(2)").bounding_box()
    box = row.bounding_box()
    clip = {**box, "y": box["y"] - EM, "height": box["height"] + 2 * EM}
    ink = imread(io.BytesIO(row.page.screenshot(clip=clip)))[..., 0] < 0.8
    start = round(inside["x"] - box["x"])
    parts = np.split(ink, [start, start + round(inside["width"])], axis=1)
    return [np.ptp(np.flatnonzero(part.any(axis=1))) / EM for part in parts]


def test_brackets_fit_their_contents_in_a_browser(page):
    evidence = [Evidence("proof", text, formal=text) for text in ONE_LINE + TALL]
    table = Table("Cells", ["formula"], [[cell] for cell in ONE_LINE_CELLS + TALL_CELLS])
    result = Result(Claim("c", "A claim."), evidence=evidence, exhibits=[Exhibit(table, None)])
    page.set_viewport_size({"width": 800, "height": 5000})
    page.set_content(report(Ledger([result]), None, title="Brackets", command="", facts={}))
    page.add_style_tag(content=f"math {{ font-size: {EM}px; margin-block: {2 * EM}px }}")
    page.add_style_tag(content="math { font-family: 'DejaVu Serif', serif }")  # It has few sizes.
    page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
    formulas = ONE_LINE + TALL + ONE_LINE_CELLS + TALL_CELLS
    for formula, math in zip(formulas, page.locator("math").all(), strict=True):
        left, inside, right = heights(math.locator("mrow:has(> mo:first-child)").first)
        is_tall = formula in TALL + TALL_CELLS
        least, most = (0.9 * inside, inside + 0.5) if is_tall else (0.7, 1.2)
        assert least <= min(left, right) <= max(left, right) <= most, formula
