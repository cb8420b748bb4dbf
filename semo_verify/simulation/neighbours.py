"""The strings that a mutation can make of one string."""

from collections.abc import Iterator, Sequence

from semo_verify.model.problems.block_counts import Bits, Groups


def offspring_of(bits: Bits, groups: Groups, distances: Sequence[int]) -> Iterator[Bits]:
    """One string for each number of ones and of zeros that can flip in each group."""
    sides = ([k for k in group if bits[k] == bit] for group in groups.positions for bit in (0, 1))
    classes, n = list(filter(None, sides)), len(bits)
    for distance in distances:
        is_far = 2 * distance > n  # Then it is quicker to choose the bits that stay.
        for positions in _choices(classes, 0, n - distance if is_far else distance):
            child = [bit ^ is_far for bit in bits] if is_far else list(bits)
            for position in positions:
                child[position] ^= 1
            yield tuple(child)


def _choices(classes: list[list[int]], first: int, count: int) -> Iterator[list[int]]:
    if not count:
        yield []
    for k in range(first, len(classes) if count else 0):
        for taken in range(1, min(count, len(classes[k])) + 1):
            yield from (
                classes[k][:taken] + rest for rest in _choices(classes, k + 1, count - taken)
            )
