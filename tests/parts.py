"""Parts as a user would write them."""

from fractions import Fraction
from itertools import pairwise


def left_gap(points):
    """Neither symmetric nor diversity-favouring."""
    return [1] + [b[0] - a[0] for a, b in pairwise(points)]


def squared(scores):
    """Not a function of the ranks."""
    return [min(score, 50) ** 2 + Fraction(1, 3) for score in scores]


def inverse_square_of_rank(scores):
    """The power law in floats, with ties going to the left."""
    weights = [0.0] * len(scores)
    for rank, i in enumerate(sorted(range(len(scores)), key=scores.__getitem__, reverse=True), 1):
        weights[i] = 1 / rank**2
    return weights


def plateaus(bits):
    """Ones in complete pairs against zeros, so that replacements matter under SEMO too."""
    pairs = zip(bits[::2], bits[1::2], strict=False)
    return sum(a * b for a, b in pairs), len(bits) - sum(bits) >> 1


def own_lotz(bits):
    return (*bits, 0).index(0), (*bits[::-1], 1).index(1)


def negated(bits):
    return -sum(bits), sum(bits) - len(bits)
