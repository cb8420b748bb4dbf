"""The ledger as one HTML page that needs nothing but itself."""

import base64
import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from semo_verify._base.table import cell_text
from semo_verify.claims.ledger import KINDS, Exhibit, Ledger
from semo_verify.claims.outline import Outline
from semo_verify.claims.witness import Witness
from semo_verify.reporting import mathml, plots

_LIBRARIES = (
    "semo-verify",
    "pytest",
    "hypothesis",
    "z3-solver",
    "sympy",
    "python-flint",
    "numba",
    "numpy",
    "scipy",
)
_MEANINGS = {
    "proved": "for every n, by the kernel",
    "holds": "no counterexample in the stated scope",
    "refuted": "with a witness and a way to replay it",
    "inconclusive": "nothing was shown",
}


def page(
    ledger: Ledger, outline: Outline | None, *, title: str, command: str, facts: Mapping[str, str]
) -> str:
    """With an outline, the page opens with its rows and folds the evidence away."""
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cell=_cell, chart=_chart, drawing=_drawing)
    environment.filters.update(typeset=mathml.typeset, formulas=mathml.between_dollars)
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    anchors = {entry.claim.id: f"claim-{k}" for k, entry in enumerate(ledger.entries)}
    texts = {"title": title, "command": command, "facts": facts, "meanings": _MEANINGS}
    template = environment.get_template("report.html")
    return template.render(
        ledger=ledger, outline=outline, kinds=KINDS, versions=versions, anchors=anchors, **texts
    )


def _source(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(plots.image(figure, "svg")).decode()


def _chart(exhibit: Exhibit) -> str:
    table = exhibit.table
    return _source(
        plots.grid_map(table) if exhibit.chart == "map" else plots.curves(table, titled=False)
    )


def _drawing(witness: Witness) -> str:
    return _source(plots.witness_on_front(witness))


def _cell(cell: Any) -> str:
    """Formulas become MathML, unless a symbol's name could be taken for markup."""
    symbols = getattr(cell, "free_symbols", None)
    if not symbols or not all(str(symbol).isidentifier() for symbol in symbols):
        text = cell_text(cell)
        return "\N{INFINITY}" if text == "oo" and not isinstance(cell, str) else text
    import sympy

    if cell.atoms(sympy.core.function.AppliedUndef) or not isinstance(cell, sympy.Expr):
        return cell_text(cell)
    formula = mathml.unstretched(sympy.mathml(cell, printer="presentation"))
    return Markup('<math displaystyle="true">{}</math>').format(formula)
