"""A new measure, refuted and then repaired, and its runtime theorem.

semo-verify check --measure examples/new_measure.py:nearest_neighbour    # refuted
semo-verify check --measure examples/new_measure.py:farthest_neighbour   # proved
semo-verify bound --algorithm gsemo --problem oneminmax --selector tournament \\
    --measure examples/new_measure.py:farthest_neighbour
"""

import math

from semo_verify import local_measure


def spaces(left, point, right):
    """The distance in f1 on the left and on the right of a point."""
    return [abs(other[0] - point[0]) if other else math.inf for other in (left, right)]


@local_measure
def nearest_neighbour(left, point, right):
    """The usual density estimate. But a member with a gap on one side only looks crowded."""
    return min(spaces(left, point, right))


@local_measure
def farthest_neighbour(left, point, right):
    """One gap is enough to make a member good, so let the larger side count."""
    return max(spaces(left, point, right))
