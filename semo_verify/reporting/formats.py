"""Tables as CSV, Markdown and LaTeX. In each of them, text stays text."""

import csv
import io
import numbers
import re
from typing import Any

from semo_verify._base.errors import InputError, one_of
from semo_verify._base.numerals import decimal_text, exact_text, to_float
from semo_verify._base.table import Argued, Sentence, Table, Tabular, cell_text, csv_text

_LONGEST_FRACTION = 90
_MOST_ROWS_ON_A_PAGE = 40
_LONGEST_UNWRAPPED = 45
_LATEX_WORDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}
_LATEX = {ord(c): f"\\{word}{{}}" for c, word in _LATEX_WORDS.items()}
_LATEX |= {ord(c): f"\\{c}" for c in "#$%&_{}"}
_LATEX |= {ord(c): f"{{{c}}}" for c in "[]*`"}  # After a line break, these would be arguments.


def render(result: Table | Tabular, format: str) -> str:
    """A table, or the table of a result, as "text", "csv", "markdown" or "latex" (booktabs).

    CSV has the cells alone, in full; the others have the title and the notes too.

    >>> print(render(Table("Sizes", ["n", "name"], [[4, "=1+1"]]), "csv"))
    n,name
    4,'=1+1
    """
    if not isinstance(result, Table | Tabular):
        raise InputError(f"{type(result).__name__} is neither a table nor a result that has one")
    table = result if isinstance(result, Table) else result.table()
    writers = {"text": Table.__str__, "csv": _csv, "markdown": _markdown, "latex": _latex}
    format = one_of("format", format, writers)
    write: Any = writers[format]
    if not isinstance(result, Argued) or format == "csv":
        return str(write(table))
    argument = {"text": Argued.argument, "markdown": _markdown_argument, "latex": _latex_argument}
    return "\n\n".join([argument[format](result), *([write(table)] if table.rows else [])])


def _markdown_argument(result: Argued) -> str:
    def line(sentence: Sentence) -> str:
        return "".join(map(_markdown_cell, sentence))

    steps = "\n".join(f"{k}. {line(step)}" for k, step in enumerate(result.derivation, 1))
    return f"**{_markdown_cell(result.title)}.** {line(result.theorem)}\n\n{steps}".rstrip()


def _latex_argument(result: Argued) -> str:
    title, theorem, *steps = (
        "".join(map(_latex_cell, s)) for s in ([result.title], result.theorem, *result.derivation)
    )
    if not steps:
        return f"{title}: {theorem}"
    opening = [
        r"% needs amsthm and \newtheorem{theorem}{Theorem}",
        rf"\begin{{theorem}}[{{{title}}}]",
        theorem,
    ]
    proof = [r"\begin{proof}", "\n\n".join(steps), r"\end{proof}"]
    return "\n".join([*opening, r"\end{theorem}", *proof])


def _csv(table: Table) -> str:
    text = io.StringIO()
    rows = (map(csv_text, row) for row in [table.columns, *table.rows])
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().removesuffix("\n")


def _formula(cell: Any) -> str | None:
    """The LaTeX of a cell that is mathematics."""
    if isinstance(cell, float):
        text = decimal_text(cell).replace("oo", r"\infty")
        return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text)
    if isinstance(cell, numbers.Rational):
        text = exact_text(cell)
        if len(text) > _LONGEST_FRACTION:
            return rf"\approx {_formula(to_float(cell))}"
        return re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", text)
    if hasattr(cell, "free_symbols"):
        from semo_verify.reporting.typesetting import latex

        return latex(cell)
    return None


def _markdown_cell(cell: Any) -> str:
    formula = _formula(cell)
    if formula is None:
        return re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", cell_text(cell))
    return f"${formula}$".replace("|", r"\vert ") if re.search(r"[^\d.-]", formula) else formula


def _markdown(table: Table) -> str:
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    head, *body = ([*map(_markdown_cell, row)] for row in [table.columns, *table.rows])
    lines = "\n".join(f"| {' | '.join(row)} |" for row in [head, rule, *body])
    notes = ["\n".join(map(_markdown_cell, table.notes))] if table.notes else []
    return "\n\n".join([f"**{_markdown_cell(table.title)}**", lines, *notes])


def _latex_cell(cell: Any) -> str:
    formula = _formula(cell)
    return (
        re.sub("-(?=-)", "-{}", cell_text(cell).translate(_LATEX))
        if formula is None
        else f"${formula}$"
    )


def _alignments(table: Table) -> str:
    wide = [
        any(isinstance(row[i], str) and len(row[i]) > _LONGEST_UNWRAPPED for row in table.rows)
        for i in range(len(table.columns))
    ]
    paragraph = rf"p{{{0.6 / max(sum(wide), 1):.2f}\linewidth}}"
    return "".join(paragraph if w else "r" if table.numeric[i] else "l" for i, w in enumerate(wide))


def _latex(table: Table) -> str:
    head, *body = (
        " & ".join(map(_latex_cell, row)) + r" \\" for row in [table.columns, *table.rows]
    )
    caption = rf"\caption{{{' '.join(map(_latex_cell, [f'{table.title}.', *table.notes]))}}}"
    top, columns = [r"\toprule", head, r"\midrule"], _alignments(table)
    stretch = [r"\renewcommand{\arraystretch}{1.4}"] if any(r"\frac" in row for row in body) else []
    if len(body) > _MOST_ROWS_ON_A_PAGE or "p" in columns:
        opening = ["% needs booktabs and longtable", r"\begingroup", *stretch]
        opening += [rf"\begin{{longtable}}{{{columns}}}", caption + r" \\", *top, r"\endhead"]
        closing = [r"\end{longtable}", r"\endgroup"]
    else:
        opening = ["% needs booktabs", r"\begin{table}", r"\centering", *stretch, caption]
        opening += [r"\smallskip", rf"\begin{{tabular}}{{{columns}}}", *top]
        closing = [r"\end{tabular}", r"\end{table}"]
    return "\n".join([*opening, *body, r"\bottomrule", *closing])
