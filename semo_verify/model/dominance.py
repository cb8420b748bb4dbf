"""Comparing fitness values, with any number of objectives. All are maximised."""

from collections.abc import Iterable, Sequence
from operator import ge, itemgetter
from typing import Any

from semo_verify._base.numerals import descending

Point = tuple[Any, ...]

_MOST_COMPARED = 40  # Beyond, moocore is quicker, although it has to be imported.
_MOST_FOR_MOOCORE = 255  # It refuses more objectives.


def objective_names(point: Point) -> list[str]:
    return [f"f{k}" for k in range(1, len(point) + 1)]


def weakly_dominates(a: Point, b: Point) -> bool:
    """Definition 2.1: `a` is at least as good as `b` in every objective."""
    return bool(a[0] >= b[0] and a[1] >= b[1] and (len(a) == 2 or all(map(ge, a, b))))


def non_dominated(points: Iterable[Point]) -> list[Point]:
    """The distinct points that no other dominates, in ascending f1, then f2, and so on."""
    ordered = descending(points, itemgetter(0))
    if ordered and len(ordered[0]) > 2:
        return _non_dominated_of_many(list(dict.fromkeys(ordered)))[::-1]
    kept: list[Point] = []
    for point in ordered:
        if not kept or point[1] > kept[-1][1]:
            kept.append(point)
    return kept[::-1]


def _non_dominated_of_many(ordered: list[Point]) -> list[Point]:
    if len(ordered) > _MOST_COMPARED and len(ordered[0]) <= _MOST_FOR_MOOCORE:
        import moocore

        is_kept = moocore.is_nondominated(ranks_of(ordered), maximise=True)
        return [point for point, stays in zip(ordered, is_kept, strict=True) if stays]
    kept: list[Point] = []
    for point in ordered:
        if not any(weakly_dominates(other, point) for other in kept):
            kept.append(point)
    return kept


def ranks_of(points: Sequence[Point]) -> Any:
    """An array of small whole numbers that compare as the points do, which floats may not."""
    import numpy as np

    columns = []
    for values in zip(*points, strict=True):
        rank = {value: k for k, value in enumerate(sorted(set(values)))}
        columns.append(list(map(rank.__getitem__, values)))
    return np.array(columns, np.int32).T


def layers(points: Sequence[Point]) -> list[list[int]]:
    """The indices in each non-dominated layer, best layer first. Equal points share a layer."""
    found, rest = [], list(range(len(points)))
    while rest:
        best = set(non_dominated({points[i] for i in rest}))
        found.append([i for i in rest if points[i] in best])
        rest = [i for i in rest if points[i] not in best]
    return found
