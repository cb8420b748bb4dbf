"""Where a scheme is at its worst: the populations, and the reference points."""

from semo_verify._base.errors import whole_number
from semo_verify._base.progress import listening, tracked
from semo_verify._base.table import Table
from semo_verify.markov.questions.paths import stagnation_path
from semo_verify.model.names import as_measure, as_selector
from semo_verify.model.parts.measures import hvc
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.setting import Setting
from semo_verify.search.enumeration import all_populations


def worst_populations(
    n: int, measure: object, selector: object, *, problem: object = "oneminmax"
) -> list[Snapshot]:
    """All populations on the front, short of covering it, that have the least p_good.

    >>> [s.population.f1 for s in worst_populations(7, "cdc", "nmuar") if s.p_good == 0]
    [(0, 1, 6, 7), (0, 1, 3, 4, 6, 7)]
    """
    parts = as_measure(measure, n), as_selector(selector)
    incomplete = (p for p in all_populations(n, problem) if not p.covers_front)
    snapshots = [Snapshot(population, *parts) for population in incomplete]
    least = min((snapshot.p_good for snapshot in snapshots), default=None)
    return [snapshot for snapshot in snapshots if snapshot.p_good == least]


def stagnation_map(n: int, *, problem: object = "oneminmax", size: int | None = None) -> Table:
    """For whole reference points from (-1, -1) to (-size, -size): which of HDC and NMUAR can
    make SEMO stagnate. The size is 2n by default.

    >>> print(stagnation_map(3, size=4))
    Where SEMO can stagnate on oneminmax with HVC(r1, r2), n = 3
      r2 \\ r1  -1       -2       -3       -4
           -1  neither  neither  hdc      both
           -2  neither  neither  neither  hdc
           -3  hdc      neither  neither  neither
           -4  both     hdc      neither  neither
    """
    base = Setting("semo", problem, n)
    span = range(-1, -whole_number("the size", size or 2 * n, least=1, most=200) - 1, -1)
    rows = [
        (r2, *(_stagnating(base.replace(measure=hvc(r1, r2))) for r1 in span))
        for r2 in tracked(span, "mapping reference points", len(span))
    ]
    title = f"Where SEMO can stagnate on {base.problem} with HVC(r1, r2), n = {n}"
    return Table(title, ("r2 \\ r1", *map(str, span)), rows)


def _stagnating(setting: Setting) -> str:
    with listening(None):
        names = [s for s in ("hdc", "nmuar") if stagnation_path(setting.replace(selector=s))]
    return "both" if len(names) == 2 else "".join(names) or "neither"
