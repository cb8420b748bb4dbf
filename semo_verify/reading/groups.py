"""The rows of one setting, out of a table that may hold many. Settings are never pooled unasked."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, TypeVar

from semo_verify._base.errors import InputError
from semo_verify.model.goals import Until
from semo_verify.model.setting import Setting
from semo_verify.reading import spellings
from semo_verify.reading.limits import listed, shown
from semo_verify.reading.numerals import is_numeric
from semo_verify.reading.splitting import Row
from semo_verify.reading.table import Table

T = TypeVar("T")
Labels = tuple[str, ...]
"""A row's cells in the columns that may tell settings apart."""

_ALL = "*"
_MOST_SPELLINGS = 10_000  # Past this a column is a measurement, and not worth parsing.
_LONGEST_LABEL = 250  # --where needs all of it, and long ones may differ only at their ends.
_ASSIGNMENT = re.compile(r"(\w+) ?[=:] *([^\s,;]+)")


@dataclass(frozen=True)
class Request:
    """What the user asks for, and the remarks for them that reading the file gives rise to."""

    setting: Setting | None
    where: Sequence[str]
    budget: int | None
    until: Until = "covered"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Column(NamedTuple):
    place: int
    name: str
    part: str | None
    meanings: dict[str, object]
    """For each of its cells, what `spellings.meaning` makes of it."""

    def of(self, labels: Labels) -> object:
        return self.meanings[labels[self.place]]

    def varies(self, groups: Iterable[Labels]) -> bool:
        return len(set(map(self.of, groups))) > 1

    def show(self, labels: Labels) -> str:
        text = f"{self.name}={labels[self.place]}"
        return text if re.fullmatch(r"[\w=./+-]{1,80}", text) else shown(text, _LONGEST_LABEL)


def select(
    table: Table, measured: Collection[int], request: Request, take: Callable[[Row], T]
) -> list[T]:
    """Return what `take` makes of each row of the one setting. `measured` columns are no groups."""
    conditions = _conditions(table, request.where)
    indices = [i for i in range(table.width) if i in conditions or _may_group(table, i, measured)]
    labels, taken = _labelled(table, indices, take)
    counts = Counter(labels)
    columns = _columns(table, indices, counts)
    named = {
        c.place: conditions[indices[c.place]] for c in columns if indices[c.place] in conditions
    }
    groups = list(counts)
    for place, values in named.items():
        groups = _where(groups, columns[place], values)
    free = [column for column in columns if column.place not in named]
    groups = _of_setting(groups, free, request, counts)
    kept = set(groups)
    rows = [row for row in labels if row in kept]
    numbering = _numbering(rows, columns)
    if numbering and numbering in free:
        request.notes.append(f"the column {shown(numbering.name)} is taken to number the runs")
    _check_one_setting(rows, [column for column in free if column is not numbering], request)
    _remark(groups, counts, columns, request)
    return [item for row, item in zip(labels, taken, strict=True) if row in kept]


def _may_group(table: Table, index: int, measured: Collection[int]) -> bool:
    is_row_label = index == 0 and bool(table.header) and not table.name(0)
    is_per_run = spellings.is_per_run(table.name(index)) or is_row_label
    return index not in measured and (not is_per_run or _part_held(table.texts(index)) is not None)


def _part_held(texts: Iterable[str]) -> str | None:
    return next(filter(None, map(spellings.part_holding, dict.fromkeys(texts))), None)


def _labelled(
    table: Table, indices: list[int], take: Callable[[Row], T]
) -> tuple[list[Labels], list[T]]:
    labels, taken, shared = [], [], dict[Labels, Labels]()  # Millions of rows have a few labels.
    for row in table.rows:
        if row.cells:
            own = tuple([row.cells[index] for index in indices])
            labels.append(shared.setdefault(own, own))
            taken.append(take(row))
    return labels, taken


def _columns(table: Table, indices: list[int], groups: Collection[Labels]) -> list[Column]:
    columns = []
    for place, index in enumerate(indices):
        name, texts = table.name(index), list(dict.fromkeys(labels[place] for labels in groups))
        part = _part_held(texts[:200]) or _part_named(table, name)
        is_few = part or len(texts) <= _MOST_SPELLINGS
        meanings: dict[str, object] = {
            t: spellings.meaning(part, t) if is_few else t for t in texts
        }
        columns.append(Column(place, name or str(index + 1), part, meanings))
    return columns


def _part_named(table: Table, name: str) -> str | None:
    """Beside a column with our own word for a part, another name means something else."""
    part = spellings.part_named(name)
    if name in ("N", "size") and "n" in table.header:
        return "size"
    return part if name == part or part not in table.header else None


def _conditions(table: Table, where: Sequence[str]) -> dict[int, list[str]]:
    conditions: dict[int, list[str]] = {}
    for condition in where:
        name, sign, value = (text.strip() for text in condition.partition("="))
        if not sign:
            raise InputError(f"--where takes COLUMN=VALUE, not {shown(condition)}")
        # Our word for a part also finds the column that has the file's word for it.
        alike = [text for text in table.header if _part_named(table, text) == name]
        index = table.find(alike[0] if len(alike) == 1 else name, "--where")
        conditions.setdefault(index, []).append(value)
    return conditions


def _where(groups: list[Labels], column: Column, values: list[str]) -> list[Labels]:
    present, wanted = set(map(column.of, groups)), set[object]()
    for value in values:
        meant = (
            present
            if value == _ALL
            else {column.meanings.get(value, spellings.meaning(column.part, value))}
        )
        if not meant <= present:
            condition = shown(f"{column.name}={value}")
            others = listed(list(dict.fromkeys(map(column.show, groups))))
            raise InputError(f"--where {condition} leaves no run; there are {others}")
        wanted |= meant
    return [labels for labels in groups if column.of(labels) in wanted]


def _verdicts(column: Column, groups: list[Labels], request: Request) -> dict[str, bool | None]:
    texts = dict.fromkeys(labels[column.place] for labels in groups)
    if request.setting is None or column.part is None:
        return texts
    return {t: spellings.fits(column.part, t, request.setting, request.budget) for t in texts}


def _of_setting(
    groups: list[Labels], columns: list[Column], request: Request, counts: Counter[Labels]
) -> list[Labels]:
    """Narrow by each part in turn. A column with one value chooses nothing: it gets a warning."""
    kept = groups
    for column in (c for part in spellings.PARTS for c in columns if c.part == part):
        if column.varies(groups):
            verdicts = _verdicts(column, groups, request)
            fitting = [labels for labels in kept if verdicts[labels[column.place]]]
            if not fitting and False in verdicts.values():
                known = list(filter(_is_named, columns))
                raise InputError(
                    f"no run has the {column.part} of the setting ({request.setting}); "
                    f"{_choice({labels: counts[labels] for labels in groups}, known)}"
                )
            unknown = [column.show(row) for row in kept if verdicts[row[column.place]] is None]
            if fitting and unknown and column.part not in ("budget", "measure"):
                # They may be damaged cells, or a spelling of this very setting.
                request.notes.append(f"left out as unknown: {listed([*dict.fromkeys(unknown)])}")
            kept = fitting or kept
    return kept


def _numbering(rows: list[Labels], columns: list[Column]) -> Column | None:
    """The column that numbers the runs anew in each setting, whatever its name.

    Its numbers repeat, but never among rows that agree in the other columns. In a full grid every
    column is like that, so one is taken: one that counts up from 0 or 1, and then the longest.
    """
    groups = set(rows)
    dividing = [column for column in columns if column.varies(groups) and _divides(column, rows)]
    if len({tuple(column.of(row) for column in dividing) for row in groups}) < len(rows):
        return None
    numbered = [
        column
        for column in dividing
        if not _is_named(column) and all(re.search(r"\d", row[column.place]) for row in groups)
    ]

    def likeness(column: Column) -> tuple[bool, int]:
        values = set(map(column.of, groups))
        return values <= set(range(2 * len(values))), len(values)

    return max(numbered, key=likeness, default=None)


def _is_named(column: Column) -> bool:
    return bool(column.part) or spellings.is_parameter(column.name)


def _check_one_setting(rows: list[Labels], columns: list[Column], request: Request) -> None:
    counts = Counter(rows)
    varying = [column for column in columns if column.varies(counts)]
    if dividing := [column for column in varying if _divides(column, rows)]:
        raise InputError(
            f"holds several settings; {_choice(counts, dividing)}. If a column is no part of the "
            f"setting, pool its values with --where 'COLUMN={_ALL}'"
        )
    for column in varying:
        if 4 * (values := len(set(map(column.of, counts)))) <= len(rows):
            request.warnings.append(
                f"the column {shown(column.name)} has {values} values and is taken to measure "
                "runs; if it is part of the setting, choose one with --where"
            )


def _divides(column: Column, rows: list[Labels]) -> bool:
    """Whether a column tells settings apart: by its name, or as its values repeat by design."""
    if _is_named(column):
        return True
    values = list(map(column.of, rows))
    sizes = Counter(values).values()
    if 2 * len(sizes) > len(values):
        return False
    is_text = not any(map(is_numeric, column.meanings))
    in_blocks = sum(1 for _ in groupby(values)) == len(sizes)
    return is_text or (min(sizes) > 1 and (in_blocks or min(sizes) == max(sizes)))


def _telling(columns: list[Column], groups: Collection[Labels]) -> list[Column]:
    """The columns that each tell more groups apart than those before them."""
    telling, count = list[Column](), 1
    for column in columns:
        apart = len({tuple(c.of(labels) for c in (*telling, column)) for labels in groups})
        if apart > count:
            telling, count = [*telling, column], apart
    return telling


def _choice(counts: dict[Labels, int], columns: list[Column]) -> str:
    telling = _telling(columns, counts)
    sizes: Counter[str] = Counter()
    for labels, count in counts.items():
        sizes[" ".join(column.show(labels) for column in telling)] += count
    groups = [f"{name} ({size} run{'s' * (size > 1)})" for name, size in sizes.items()]
    return f"choose with --where COLUMN=VALUE from {len(groups)} groups: {listed(groups)}"


def _remark(
    groups: list[Labels], counts: Counter[Labels], columns: list[Column], request: Request
) -> None:
    alike = [column for column in columns if not column.varies(groups)]
    if len(groups) < len(counts):
        size = sum(counts[labels] for labels in groups)
        chosen = [column.show(groups[0]) for column in alike if column.varies(counts)]
        request.notes.append(
            f"selected {size:,} of {counts.total():,} runs: {listed(chosen or request.where)}"
        )
    differing = [
        f"{column.name} {groups[0][column.place][:80]}"
        for column in alike
        if False in _verdicts(column, groups, request).values()
    ]
    if differing:
        request.warnings.append(f"the file records {listed(differing)}")


def check_comments(table: Table) -> None:
    """Refuse blocks of runs under comments such as `# n = 10` and `# n = 20`."""
    above: dict[str, tuple[int, str]] = {}
    in_columns = {spellings.part_named(name) or name for name in table.header}
    for line, comment in table.comments:
        is_variable = comment.startswith("# name: ")  # As in Octave's text files.
        for name, text in _ASSIGNMENT.findall(comment):
            is_needed = (spellings.part_named(name) or name) not in in_columns
            if not (is_variable or (is_needed and spellings.is_parameter(name))):
                continue
            first, other = above.setdefault(name, (line, text))
            if text != other and line > table.sample[0].line:
                raise InputError(
                    f"line {line}: {name} is {shown(text)}, but {shown(other)} on line {first}; "
                    "give each setting a file of its own, or tell them apart in a column"
                )
