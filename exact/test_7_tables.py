"""Section 7: the 94 published cells, and what Sections 6 and 9 conclude from them."""

from functools import cache
from itertools import product
from statistics import fmean

from semo_verify import (
    Setting,
    Table,
    by_depth,
    claim,
    each,
    expected_time,
    note,
    optimal_time,
    published_cells,
    reproduce,
)

from .formulas import mean
from .grids import ALL_SCHEMES, MEASURES, SAFE_SCHEMES, doubling

FITS_NEITHER = {
    (3, "gsemo", "exponential", "cdc"),
    (4, "modified-gsemo", "nmuar", "hvc(-1,-1)"),
}


def depends_on_the_rule(cell):
    return (cell.algorithm, cell.problem) == ("gsemo", "lotz")


def fits_neither(cell):
    return (cell.table, cell.algorithm, cell.selector, cell.measure) in FITS_NEITHER


def compact(ours, number):
    """What all rows have in common goes into the title."""
    columns = list(zip(ours.columns, *ours.rows, strict=True))[1:]
    common = [column for column in columns[:2] if len(set(column[1:])) == 1]
    head, *rows = zip(*(c for c in columns if c not in common and any(c[1:])), strict=True)
    title = ", ".join([f"Table {number}", *(column[1] for column in common)])
    return Table(f"{title}: published means beside ours", head, rows, ours.notes[:1])


def cells_of(table, wanted=lambda cell: True, *, rule=None, shown=True):
    """Under one rule, or both. Cells that are not shown are computed only until one fails."""
    runs = by_depth(100, 400, 10_000)
    chosen = [cell for cell in published_cells() if cell.table == table and wanted(cell)]
    if shown:
        result = reproduce(chosen, runs=runs, seed=1, equal=rule)
        note(compact(result.table(), table))
    ours = (
        result.cells
        if shown
        else (reproduce([c], runs=runs, seed=1, equal=rule).cells[0] for c in chosen)
    )
    is_exact = all(cell.algorithm == "semo" for cell in chosen)
    scope = "SEMO exactly" if is_exact else f"SEMO exactly, others by {runs} runs or more, seed 1"
    kind = "exact" if is_exact else "simulated"
    return each(ours, f"{scope}; level 0.05 over all 94 cells", kind=kind)


def agrees(cell, rule):
    ours = cell.ours[rule]
    assert rule in cell.matches, f"under `{rule}`, the published cell has p = {ours.p_value:.1g}"


@claim("table-1", "In Table 1, SEMO's cells and GSEMO's on OneMinMax agree with the algorithms.")
def test_table_1():
    for cell in cells_of(1, lambda cell: not depends_on_the_rule(cell), rule="replace"):
        agrees(cell, "replace")


@claim(
    "table-1-replace",
    "In Table 1, GSEMO on LOTZ follows the pseudo-code, where equal offspring replace members.",
    erratum="experiment",
    repair="table-1-keep",
)
def test_table_1_under_the_pseudo_code():
    for cell in cells_of(1, depends_on_the_rule, rule="replace", shown=False):
        agrees(cell, "replace")


@claim("table-1-keep", "In Table 1, GSEMO on LOTZ agrees if equal offspring are discarded.")
def test_table_1_if_equal_offspring_are_discarded():
    for cell in cells_of(1, depends_on_the_rule, rule="keep"):
        agrees(cell, "keep")


@claim("table-2", "Every cell of Table 2 agrees with the algorithms, the failure rates too.")
def test_table_2():
    for cell in cells_of(2, rule="replace"):
        agrees(cell, "replace")


@claim("table-3", "In Table 3, SEMO's cells agree with the exact times.")
def test_table_3():
    for cell in cells_of(3, lambda cell: not depends_on_the_rule(cell), rule="replace"):
        agrees(cell, "replace")


def others_of_gsemo(cell):
    return depends_on_the_rule(cell) and not fits_neither(cell)


@claim(
    "table-3-replace",
    "In Table 3, GSEMO follows the pseudo-code.",
    erratum="experiment",
    repair="table-3-keep",
)
def test_table_3_under_the_pseudo_code():
    for cell in cells_of(3, others_of_gsemo, rule="replace", shown=False):
        agrees(cell, "replace")


@claim(
    "table-3-exponential-cdc",
    "In Table 3, GSEMO with exponential and CDC agrees under one of the rules for equal fitness.",
    erratum="experiment",
    repair="table-3-keep",
)
def test_the_odd_cell_of_table_3():
    for cell in cells_of(3, fits_neither):
        assert cell.matches, "it fits neither rule"


@claim("table-3-keep", "In Table 3, GSEMO's other 17 cells agree if equal offspring are discarded.")
def test_table_3_if_equal_offspring_are_discarded():
    for cell in cells_of(3, others_of_gsemo, rule="keep"):
        agrees(cell, "keep")


@claim(
    "table-4-nmuar",
    "In Table 4, the cell for NMUAR with HVC(-1,-1) agrees under one of the two rules.",
    erratum="experiment",
    repair="table-4",
)
def test_the_odd_cell_of_table_4():
    for cell in cells_of(4, fits_neither):
        assert cell.matches, "it fits neither rule"


@claim("table-4", "In Table 4, all cells but NMUAR with HVC(-1,-1) agree, the failure rates too.")
def test_table_4():
    for cell in cells_of(4, lambda cell: not fits_neither(cell), rule="replace"):
        agrees(cell, "replace")


QUOTED = {"hvc(-1,-1)": 0.88, "hvc(-n,-n)": 1.19, "cdc": 1.27}


def quotients(measure, above="gsemo", below="modified-gsemo"):
    """For each selector with a mean in both Table 3 and Table 4."""
    cells = [
        c for c in published_cells() if c.problem == "lotz" and c.measure == measure and c.mean
    ]
    means = {(cell.algorithm, cell.selector): cell.mean for cell in cells}
    return [means[above, s] / means[below, s] for s in ALL_SCHEMES if (below, s) in means]


@claim(
    "section-6-quotients",
    "The quoted 1.19 and 1.27 are mean quotients of the modified GSEMO's times over GSEMO's.",
    erratum="slip",
    repair="section-6-quotients-reversed",
)
def test_quotients_as_described():
    for measure in each(MEASURES[1:], "arithmetic on Tables 3 and 4"):
        quotient = fmean(quotients(measure, "modified-gsemo", "gsemo"))
        assert round(quotient, 2) == QUOTED[measure], f"it is {quotient:.2f}, not {QUOTED[measure]}"


@claim(
    "section-6-first-quotient",
    "Original over modified, the mean quotient for HVC(-1,-1) is the quoted 0.88.",
    erratum="experiment",
    repair="section-6-quotients-reversed",
)
def test_first_quotient():
    for measure in each(MEASURES[:1], "arithmetic on Tables 3 and 4"):
        quotient = fmean(quotients(measure))
        assert round(quotient, 2) == QUOTED[measure], f"it is {quotient:.2f}, not {QUOTED[measure]}"


@claim(
    "section-6-quotients-reversed",
    """Original over modified, the mean quotients are 0.92, 1.19 and 1.27, which average 1.1, and
    every single one lies in [0.48, 2.03].""",
)
def test_quotients_reversed():
    corrected = QUOTED | {"hvc(-1,-1)": 0.92}
    for measure in each(MEASURES, "arithmetic on Tables 3 and 4"):
        assert round(fmean(quotients(measure)), 2) == corrected[measure]
        assert all(0.48 <= quotient <= 2.03 for quotient in quotients(measure))
    assert round(fmean(fmean(quotients(measure)) for measure in MEASURES), 1) == 1.1


@cache
def times_at_100(problem, measure):
    settings = {s: Setting("semo", problem, 100, selector=s, measure=measure) for s in SAFE_SCHEMES}
    return {name: expected_time(setting, exact=False).mean for name, setting in settings.items()}


def is_fastest(scheme):
    cases = list(product(("oneminmax", "lotz"), MEASURES))
    for case in each(cases, "SEMO at n = 100, both problems, three measures", kind="exact"):
        times = times_at_100(*case)
        best = min(times, key=times.get)
        assert best == scheme, f"{best} takes {times[best]:.0f} and {scheme} {times[scheme]:.0f}"
    rows = [(*case, *times_at_100(*case).values()) for case in cases]
    note(Table("SEMO's expected times at n = 100", ("problem", "measure", *SAFE_SCHEMES), rows))


@claim(
    "section-9-power-law",
    "Of the exponential, power-law, harmonic and tournament schemes, the power law is the fastest.",
    erratum="experiment",
    repair="section-9-tournament",
)
def test_power_law_is_fastest():
    is_fastest("power-law")


@claim(
    "section-9-tournament",
    "The tournament is the fastest of those four, in all six settings of SEMO at n = 100.",
)
def test_tournament_is_fastest():
    is_fastest("tournament")


@claim(
    "section-9-optimum",
    "No scheme beats the optimal choice of parents, and for SEMO, HDC with HVC(-1,-1) attains it.",
)
def test_schemes_against_the_optimum():
    lines = {"semo": doubling(), "gsemo": range(2, by_depth(6, 15, 21), 2)}
    for algorithm, problem in ("semo", "oneminmax"), ("semo", "lotz"), ("gsemo", "oneminmax"):
        settings, rows = [Setting(algorithm, problem, size) for size in lines[algorithm]], []
        for setting in each(
            settings, f"{algorithm} on {problem}, n <= {settings[-1].n}", kind="exact"
        ):
            best = optimal_time(setting, exact=False).mean
            ratios = {s: float(mean(setting.replace(selector=s))) / best for s in ALL_SCHEMES}
            assert min(ratios.values()) > 1 - 1e-6
            assert algorithm == "gsemo" or ratios["hdc"] < 1 + 1e-6
            rows.append((setting.n, *(round(ratio, 3) for ratio in ratios.values())))
        title = f"Expected time over the optimum: {algorithm}, {problem}, HVC(-1,-1)"
        note(Table(title, ("n", *ALL_SCHEMES), rows), chart="lines")
