"""Who ties at a given place, found without sorting."""

from typing import Any, Protocol

from numpy.typing import NDArray

from semo_verify._compiled.jit import step, unsigned


class Items(Protocol):
    """A part whose items can be rearranged."""

    def key_at(self, place: int) -> float: ...

    def swap(self, a: int, b: int) -> None: ...

    def pick(self, count: int) -> int:
        """Which of so many items is to be the pivot."""


@step
def swap(array: NDArray[Any], a: int, b: int) -> None:
    array[unsigned(a)], array[unsigned(b)] = array[unsigned(b)], array[unsigned(a)]


@step
def _to_the_front(items: Items, low: int, high: int, pivot: float, equal: bool) -> int:
    """Partition without a branch on the data, and return where the others begin."""
    for k in range(low, high):
        key = items.key_at(k)
        items.swap(k, low)
        low += (key == pivot) if equal else (key > pivot)
    return low


@step
def tied_at(items: Items, low: int, high: int, place: int) -> tuple[int, int]:
    """The span of those that would tie at `place`, were low..high-1 sorted by falling key.

    Afterwards they are there, with the greater ones before them.
    """
    while True:
        pivot = items.key_at(low + items.pick(high - low))
        first = _to_the_front(items, low, high, pivot, False)
        if place < first:
            high = first
            continue
        low = _to_the_front(items, first, high, pivot, True)
        if place < low:
            return first, low
