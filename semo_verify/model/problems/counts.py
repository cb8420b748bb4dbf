"""A user's problem that is a formula in the ones of each block, so that proofs can run it."""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.model.parts.formulas import ByFormula, plain, takes, unrounded
from semo_verify.model.problems.block_counts import Bits


def _one_block(n: int) -> tuple[int]:
    return (n,)


class CountProblem(ByFormula):
    kind = "problem"

    def __init__(self, formula: Callable[..., Any]) -> None:
        super().__init__(formula)
        self.blocks: Callable[[Any], Any] = getattr(formula, "blocks", _one_block)
        if hasattr(formula, "front"):
            self.front = formula.front

    def formulas(self) -> tuple[Any, ...]:
        return self.formula, self.blocks

    def __call__(self, bits: Bits) -> Any:
        n = len(bits)
        if not callable(self.blocks):
            raise TypeError(f"its `blocks` must be a function of n, not {self.blocks!r}")
        if (self.blocks, n) not in self._known:
            self._known[self.blocks, n] = list(pairwise([0, *accumulate(self._lengths(n))]))
        return self._value((n, *(sum(map(int, bits[a:b])) for a, b in self._known[self.blocks, n])))

    def exact_blocks(self, n: Any) -> Any:
        """With a division that does not round, as that of the symbols in a proof."""
        return plain(self.blocks(unrounded(n))) if isinstance(n, int) else self.blocks(n)

    def _lengths(self, n: int) -> tuple[int, ...]:
        lengths = self.exact_blocks(n)
        are_whole = type(lengths) is tuple and all(type(x) is int and x >= 0 for x in lengths)
        if not are_whole or sum(lengths) != n:
            raise ValueError(f"its blocks {lengths} are no whole lengths that add up to {n}")
        if not takes(self.formula, 1 + len(lengths)):
            raise ValueError(
                f"it must take n and {len(lengths)} count(s), one for each of its `blocks`"
            )
        return lengths  # type: ignore[no-any-return]


def count_problem(fitness: Callable[..., Any]) -> CountProblem:
    """Make a problem of `fitness(n, *counts)`, which gets the number of ones in each block.

    Its attribute `blocks` gives their lengths for each n; without it, there is one block. It works
    wherever a problem does, and `bound` can prove theorems about it if it is as plain as a
    `local_measure` must be.

    >>> @count_problem
    ... def halves(n, left, right):
    ...     return left + right, left - right
    >>> halves.blocks = lambda n: (n // 2, n - n // 2)
    >>> halves((1, 1, 0, 1))
    (3, 1)
    """
    if not callable(fitness):
        raise InputError(f"count_problem needs a function of (n, *counts), not {fitness!r}")
    return CountProblem(fitness)
