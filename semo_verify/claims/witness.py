"""A counterexample as plain data: what it is, how it looks, and how to replay it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from semo_verify._base.numerals import exact_text, json_number, readable, to_float
from semo_verify._base.table import Table, cell_text
from semo_verify.model.dominance import objective_names
from semo_verify.model.populations.pools import Pool
from semo_verify.model.populations.population import Crowd, Population
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.setting import Setting

_MOST_DRAWN = 16
_MOST_LISTED = 20
_IMPORT = "from semo_verify import *"


class Dot(NamedTuple):
    f1: float
    f2: float
    good: bool
    label: str


@dataclass(frozen=True)
class Witness:
    """`case` says what was tried and `failure` what went wrong. `replay` is a line of Python."""

    case: str
    failure: str
    replay: str
    size: int = 0
    details: dict[str, Any] | None = None
    members: Table | None = None
    dots: tuple[Dot, ...] = ()
    front: tuple[tuple[float, float], ...] = ()
    kinds: tuple[str, str] = ("good", "bad")

    def as_dict(self) -> dict[str, Any]:
        texts = {"case": self.case, "failure": self.failure, "replay": self.replay}
        return texts | (self.details or {})

    def picture(self) -> list[str]:
        """The members on the front, beside their table."""
        if self.members is None:
            return []
        table = self.members
        if len(table.rows) > _MOST_LISTED:
            more = f"and {len(table.rows) - _MOST_LISTED} more members"
            table = replace(table, rows=table.rows[:_MOST_LISTED], notes=(more, *table.notes))
        drawing, listing = self._drawing(), [line.removeprefix("  ") for line in table.lines()[1:]]
        width = max(map(len, drawing), default=0)
        drawing += [""] * (len(listing) - len(drawing))
        listing += [""] * (len(drawing) - len(listing))
        pairs = zip(drawing, listing, strict=True)
        return [f"{left:<{width + 4 * bool(width)}}{right}".rstrip() for left, right in pairs]

    def _drawing(self) -> list[str]:
        marks, good, bad = (
            dict.fromkeys(self.front, "."),
            self.kinds[0][0].upper(),
            self.kinds[1][0],
        )
        legend = f"{good} {self.kinds[0]}  {bad} {self.kinds[1]}  . missing"
        marks |= {(dot.f1, dot.f2): good if dot.good else bad for dot in self.dots}
        values = {value for point in marks for value in point}
        if not values or not values <= set(range(_MOST_DRAWN + 1)):
            return []
        span = range(int(max(values)) + 1)
        rows = [f"{y:>2} | " + " ".join(marks.get((x, y), " ") for x in span) for y in span[::-1]]
        return ["f2", *rows, "   +" + "--" * len(span) + " f1", legend]


def witness_of(case: Any, failure: str, command: str) -> Witness:
    """`command` reruns the test, for a case that has no replay of its own."""
    for part in _parts(case):
        if isinstance(part, Population):
            return _of_population(part, _text(case), failure)
        if isinstance(part, Snapshot):
            return _of_snapshot(part, failure)
        if isinstance(part, Pool):
            return _of_pool(part, failure)
    for part in _parts(case):
        if isinstance(part, Setting):
            replay = f"{_IMPORT}; print(expected_time({part!r}, exact={part.n <= 8}))"
            if not _is_solvable(part):
                replay = f"{_IMPORT}; print(simulate({part!r}, runs=1000, seed=1, budget=10**6))"
            return Witness(_text(case), failure, replay, part.n, {"setting": part.words()})
    return Witness(_text(case), failure, command)


def _is_solvable(setting: Setting) -> bool:
    return setting.parts.has_one_step and setting.n <= (1000 if setting.parts.is_local else 6)


def _parts(case: Any) -> Iterator[Any]:
    yield case
    if isinstance(case, dict | tuple):
        parts = case.values() if isinstance(case, dict) else case
        yield from sorted(parts, key=lambda part: not isinstance(part, Snapshot))


def _text(case: Any) -> str:
    """The parts of the outermost tuple stand side by side. Those within keep their brackets."""
    if isinstance(case, dict) or hasattr(case, "_asdict"):
        named = case if isinstance(case, dict) else case._asdict()
        return ", ".join(f"{name} = {_part_text(value)}" for name, value in named.items())
    if isinstance(case, tuple) and not all(isinstance(part, int) for part in case):
        return "; ".join(map(_part_text, case))
    return _part_text(case)


def _part_text(part: Any) -> str:
    return str(part) if isinstance(part, str | Setting | Fraction) else repr(part)


def _of_population(population: Population, case: str, failure: str) -> Witness:
    pairs = list(zip(population, population.good, strict=True))
    rows = [(str(x), *map(readable, x.point), "good" if good else "bad") for x, good in pairs]
    members = [{"bits": str(x), "point": json_point(x.point), "good": good} for x, good in pairs]
    names = objective_names(population.points[0])
    drawn, front = (pairs, sorted(population.front)) if len(names) == 2 else ([], [])
    return Witness(
        case,
        failure,
        f"{_IMPORT}; print(Snapshot({population!r}{'.best' * isinstance(population, Crowd)}))",
        population.n * 1000 + len(population),
        {"problem": str(population.problem), "n": population.n, "members": members},
        _without_long_strings(Table("", ("bits", *names, "status"), rows), population.n),
        tuple(Dot(to_float(x.point[0]), to_float(x.point[1]), good, "") for x, good in drawn),
        tuple((to_float(f1), to_float(f2)) for f1, f2 in front),
    )


def _of_snapshot(snapshot: Snapshot, failure: str) -> Witness:
    plain = _of_population(snapshot.population, snapshot.title, failure)
    details = dict(plain.details or {})
    details |= {"measure": str(snapshot.measure), "selector": str(snapshot.selector)}
    details["p_good"] = exact_text(snapshot.p_good)
    for member, score, p in zip(
        details["members"], snapshot.scores, snapshot.probabilities, strict=True
    ):
        member |= {"score": exact_text(score), "probability": exact_text(p)}
    labelled = zip(plain.dots, snapshot.scores, strict=False)
    return replace(
        plain,
        replay=f"{_IMPORT}; print({snapshot!r})",
        details=details,
        members=_without_long_strings(snapshot.table(), snapshot.n),
        dots=tuple(dot._replace(label=cell_text(readable(score))) for dot, score in labelled),
    )


def _of_pool(pool: Pool, failure: str) -> Witness:
    setting, counts = pool.setting, Counter(pool.points)
    drawn, front = (
        (counts, setting.problem.front(setting.n))
        if setting.objectives == 2
        else (Counter[Any](), [])
    )
    return Witness(
        pool.table().title,
        failure,
        f"{_IMPORT}; print({pool!r})",
        setting.n * 1000 + len(pool.points),
        {"setting": setting.words(), "pool": list(map(json_point, pool.points))},
        pool.table(),
        tuple(
            Dot(to_float(x[0]), to_float(x[1]), x not in pool.can_lose, f"{k}x")
            for x, k in drawn.items()
        ),
        tuple((to_float(f1), to_float(f2)) for f1, f2 in front),
        ("safe", "losable"),
    )


def _without_long_strings(table: Table, n: int) -> Table:
    if n <= 2 * _MOST_DRAWN:
        return table
    return replace(table, columns=table.columns[1:], rows=[row[1:] for row in table.rows])


def json_point(point: tuple[Any, ...]) -> list[int | float | None]:
    """Whole coordinates stay exact."""
    return [int(value) if value == int(value) else json_number(value) for value in point]
