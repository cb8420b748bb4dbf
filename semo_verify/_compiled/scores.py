"""HVC and CDC along a front in ascending f1, by the model's own formulas.

They serve whole numbers and doubles alike. Each score is multiplied by one positive number, so
that whole values have whole scores.
"""

from typing import Any

from numpy.typing import NDArray

from semo_verify._compiled.jit import step_as_written, unsigned
from semo_verify.model.parts import measures

Numbers = NDArray[Any]

box_area = step_as_written(measures.box_area)
_crowding = step_as_written(measures.crowding)


@step_as_written
def _point(f1: Numbers, f2: Numbers, k: int) -> tuple[Any, Any]:
    return f1[unsigned(k)], f2[unsigned(k)]


@step_as_written
def fill_crowding(f1: Numbers, f2: Numbers, mu: int, infinite: float, scores: Numbers) -> None:
    first, last = _point(f1, f2, 0), _point(f1, f2, mu - 1)
    for k in range(mu - 2):
        numerator, _ = _crowding(_point(f1, f2, k), _point(f1, f2, k + 2), first, last)
        scores[unsigned(k + 1)] = numerator
    scores[0] = scores[mu - 1] = infinite


@step_as_written
def fill_areas(
    f1: Numbers, f2: Numbers, mu: int, reference: tuple[Any, Any], scale: float, scores: Numbers
) -> None:
    """For two or more points. The `reference` is given times `scale`."""
    for k in range(mu - 2):
        area = box_area(_point(f1, f2, k), _point(f1, f2, k + 1), _point(f1, f2, k + 2))
        scores[unsigned(k + 1)] = area * scale
    last = mu - 1
    scores[0] = box_area(reference, (f1[0] * scale, f2[0]), _point(f1, f2, 1))
    scores[last] = box_area(_point(f1, f2, last - 1), (f1[last], f2[last] * scale), reference)
