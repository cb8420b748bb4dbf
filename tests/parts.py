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


def with_blocks(blocks):
    def mark(function):
        function.blocks = blocks
        return function

    return mark


@with_blocks(lambda n: (n,))
def pairs(bits):
    """Neighbouring counts share a value, but for one."""
    return sum(bits) // 2, (len(bits) - sum(bits)) // 2 + (sum(bits) == 1)


@with_blocks(lambda n: (n,))
def squares(bits):
    return Fraction(sum(bits) ** 2, 3), len(bits) - sum(bits)


@with_blocks(lambda n: (n // 2, n - n // 2))
def three_ways(bits):
    first, second = sum(bits[: len(bits) // 2]), sum(bits[len(bits) // 2 :])
    return first, min(second, 1), len(bits) - first - second


def alternating(bits):
    """It treats the even positions alike, and the odd ones."""
    even, odd = sum(bits[::2]), sum(bits[1::2])
    return even + odd // 2, len(bits) - even - odd


def one_or_three(n):
    return {0: 1, 1: 2, 3: 1}


def has_two_points(points):
    return len(points) >= 2


def richest_in_ones(points, size):
    """It keeps the least f1 and the greatest ones. Equal values stay in the pool's order."""
    order = sorted(range(len(points)), key=lambda i: points[i][0])
    return [order[0], *order[len(points) - size + 1 :]]


def distinct_first(points, size):
    return sorted(range(len(points)), key=lambda i: points[:i].count(points[i]))[:size]
