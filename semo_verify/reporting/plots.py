"""Growth curves, distributions, maps and witnesses, drawn with matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from itertools import cycle
from pathlib import Path
from typing import Any, Concatenate, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from semo_verify._base.files import write_whole
from semo_verify._base.numerals import to_float
from semo_verify._base.table import Table, cell_text, printable
from semo_verify.claims.witness import Witness

P = ParamSpec("P")
# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31", "#000000"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "semo-verify",
    "pdf.fonttype": 42,
}
_MOST_STEPS = 2000


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def _figure(
    width: float, height: float
) -> Callable[[Callable[Concatenate[Axes, P], None]], Callable[P, Figure]]:
    def decorate(draw: Callable[Concatenate[Axes, P], None]) -> Callable[P, Figure]:
        @wraps(draw)
        def make(*args: P.args, **kwargs: P.kwargs) -> Figure:
            with _styled():
                figure = Figure((width, height), layout="constrained")
                draw(figure.subplots(), *args, **kwargs)
            return figure

        return make

    return decorate


def image(figure: Figure, kind: str) -> bytes:
    data = io.BytesIO()
    with _styled():
        figure.savefig(
            data, format=kind, dpi=160, metadata={"Date": None} if kind == "svg" else None
        )
    return data.getvalue()


def save(figure: Figure, path: Path) -> None:
    write_whole(path, [image(figure, path.suffix[1:].lower())])


def _title(axes: Axes, title: str) -> None:
    axes.set_title(textwrap.fill(printable(title), 70), loc="left")


def _legend(axes: Axes, handles: list[Any], labels: list[str]) -> None:
    """Labels are set afterwards, because matplotlib leaves out those that begin with `_`."""
    columns = min(len(labels), 4 if max(map(len, labels), default=0) < 14 else 2) or 1
    legend = axes.figure.legend(
        handles, ["x"] * len(labels), loc="outside lower center", ncols=columns
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(printable(label))


def _scale(axes: Axes, name: str, values: list[float]) -> None:
    """Logarithmic if the values are far apart and none is negative. Zeros are then left out."""
    axis = getattr(axes, f"{name}axis")
    least = min((value for value in values if value), default=0)
    if least > 0 and max(values) >= 12 * least:
        getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        if max(values) < 300 * least:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(StrMethodFormatter("{x:,.8g}"))
        axis.set_minor_formatter(NullFormatter())
    elif name == "x" and all(value.is_integer() for value in values):
        axis.set_major_locator(MaxNLocator(integer=True))


def _number(cell: object) -> float:
    try:
        value = to_float(cell)
    except (TypeError, ValueError):
        return math.nan
    return value if math.isfinite(value) else math.nan


@_figure(6, 4)
def curves(axes: Axes, table: Table, *, titled: bool = True, quantity: str = "generations") -> None:
    """Each column against the first. Bounds and the optimum are dashed.

    A `titled` plot stands alone, and shows means of the `quantity`.
    """
    numbers = np.array([[*map(_number, row)] for row in table.rows]).reshape(-1, len(table.columns))
    handles: list[Any] = []
    for column, colour, marker in zip(range(1, numbers.shape[1]), cycle(COLOURS), cycle("osD^vP")):
        is_limit = "bound" in table.columns[column] or table.columns[column] == "optimal"
        look: Any = {"linestyle": "--", "color": "#555"} if is_limit else {"color": colour}
        handles += axes.plot(
            numbers[:, 0], numbers[:, column], marker=marker, markersize=3.5, **look
        )
    for name, values in ("x", numbers[:, 0]), ("y", numbers[:, 1:]):
        _scale(axes, name, values[np.isfinite(values)].tolist())
    axes.set_xlabel(printable(table.columns[0]))
    axes.grid(alpha=0.25)
    lacks = np.isnan(numbers[:, 1:]).any(axis=0)
    labels = zip(table.columns[1:], lacks, strict=True)
    _legend(
        axes,
        handles,
        [name + " (no finite mean at some n)" * bool(gaps and titled) for name, gaps in labels],
    )
    axes.set_ylabel(printable(quantity) if titled else "")
    _title(axes, table.title if titled else "")


@_figure(6, 4)
def distributions(axes: Axes, title: str, laws: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> None:
    """For each label, some times in ascending order and the share of runs finished by each."""
    handles: list[Any] = []
    ends = [0.0]
    for (times, shares), colour in zip(laws.values(), cycle(COLOURS)):
        x, y = np.asarray(times, float), np.asarray(shares, float)
        last = y[-1] if len(y) else 0
        picked = np.unique(np.searchsorted(y, np.linspace(0, 0.999 * last, _MOST_STEPS)))[: len(y)]
        x, y = np.append(0, x[picked]), np.append(0, y[picked])
        handles += axes.step(x, y, where="post", color=colour)
        ends.append(x[-1])
    typical = max((float(np.median(line.get_xdata())) for line in handles), default=0)
    if max(ends) > 100 * typical > 0:
        axes.set_xscale("symlog", linthresh=typical / 10)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set(xlabel="generations", ylabel="share of runs finished", ylim=(0, 1.02), xlim=(0, None))
    axes.grid(alpha=0.25)
    _legend(axes, handles, list(laws))
    _title(axes, title)


@_figure(4.6, 4.6)
def grid_map(axes: Axes, table: Table) -> None:
    """One colour for each distinct cell; that of the first is the background."""
    cells = [[cell_text(cell) for cell in row[1:]] for row in table.rows]
    kinds = list(dict.fromkeys(cell for row in cells for cell in row))
    colours = [colour for colour, _ in zip(cycle(["#E8EAED", *COLOURS]), kinds)]
    grid = [[kinds.index(cell) for cell in row] for row in cells]
    axes.pcolormesh(grid, cmap=ListedColormap(colours), edgecolors="white", linewidth=1)
    axes.set_xticks(
        np.arange(len(table.columns) - 1) + 0.5, map(printable, table.columns[1:]), fontsize=8
    )
    axes.set_yticks(
        np.arange(len(cells)) + 0.5, [cell_text(row[0]) for row in table.rows], fontsize=8
    )
    rows, _, columns = printable(table.columns[0]).partition(" \\ ")
    axes.set(aspect="equal", ylabel=rows, xlabel=columns)
    axes.invert_yaxis()
    _legend(axes, [Patch(color=colour) for colour in colours], kinds)


@_figure(3.4, 3.4)
def witness_on_front(axes: Axes, witness: Witness) -> None:
    size = 60 if len(witness.front) <= 20 else 14
    f1, f2 = zip(*witness.front, strict=True)
    handles = [axes.scatter(f1, f2, size, "white", edgecolors="#999")]
    for good, colour, marker in (True, COLOURS[2], "o"), (False, COLOURS[1], "s"):
        dots = [dot for dot in witness.dots if dot.good == good]
        handles.append(
            axes.scatter([d.f1 for d in dots], [d.f2 for d in dots], size, colour, marker=marker)
        )
    for dot in witness.dots if len(witness.dots) <= 20 else ():
        label = dot.label.replace("oo", "\N{INFINITY}")
        axes.annotate(label, (dot.f1, dot.f2), (5, 5), textcoords="offset points", fontsize=9)
    axes.set(xlabel="f1", ylabel="f2")
    axes.margins(0.13)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(6, integer=True))
    _legend(axes, handles, ["missing", *witness.kinds])
