"""A new measure, refuted and then repaired.

semo-verify check --measure examples/new_measure.py:nearest_neighbour    # refuted
semo-verify check --measure examples/new_measure.py:farthest_neighbour   # holds
"""

import math
from itertools import pairwise


def spaces(points):
    """The distance in f1 on the left and on the right of each point."""
    steps = [right[0] - left[0] for left, right in pairwise(points)]
    return pairwise([math.inf, *steps, math.inf])


def nearest_neighbour(points):
    """The usual density estimate. But a member with a gap on one side only looks crowded."""
    return [min(sides) for sides in spaces(points)]


def farthest_neighbour(points):
    """One gap is enough to make a member good, so let the larger side count."""
    return [max(sides) for sides in spaces(points)]
