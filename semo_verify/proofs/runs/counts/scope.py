"""The sizes for which a problem is defined, and those at which it is looked at."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

import sympy

from semo_verify._base.errors import InputError
from semo_verify._base.table import Sentence, plain
from semo_verify.model.problems.problem import Problem
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    Term,
    add,
    all_of,
    any_of,
    equal,
    floor,
    variable,
    whole,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.runs.counts.landscape import Size, evaluated

GAP = variable("k", "integer")
LEAST_GAP = 2
LAST_TRIED = 400
_LONGEST_PERIOD = 64


def has_blocks(strings: Strings) -> Term:
    stated, fails = strings.stated_lengths
    are_lengths = all_of(whole(x) & (x >= 0) for x in stated)
    return ~fails & are_lengths & equal(add(strings.lengths), N)


@dataclass(frozen=True)
class Scope:
    """The n that leave one of the `remainders` when divided by the `period`.

    With an open gap k, also k >= 2 and n >= `per_gap` k. With an open population size mu,
    also mu >= `least_size`.
    """

    period: int = 1
    remainders: tuple[int, ...] = (0,)
    per_gap: int = 0
    least_size: Term | None = None

    @property
    def conditions(self) -> Given:
        rest = N - self.period * floor(N / self.period)
        periodic = [any_of(equal(rest, r) for r in self.remainders)] * (self.period > 1)
        safe = [] if self.least_size is None else [self.least_size <= MU]
        return *periodic, *safe, *[GAP >= LEAST_GAP, self.per_gap * GAP <= N] * bool(self.per_gap)

    def sizes(self, start: int, gap: int = LEAST_GAP) -> Iterator[Size]:
        """From n = `start` on."""
        for n in range(max(start, self.per_gap * gap), start + LAST_TRIED):
            if n % self.period in self.remainders:
                yield {N: n, GAP: gap} if self.per_gap else {N: n}

    def up_to(self, last: int, start: int = 1) -> list[Size]:
        """With every gap that fits."""
        gaps = range(LEAST_GAP, last // self.per_gap + 1) if self.per_gap else [LEAST_GAP]
        found = (size for gap in gaps for size in self.sizes(start, gap) if size[N] <= last)
        return sorted(found, key=lambda size: size[N])

    def samples(self, start: int, last: int) -> list[Size]:
        """Neighbours, whose remainders differ, and then larger ones, in which limits have moved."""
        starts = start, start, start, start, (2 * start + last) // 3 + 1, last
        skips, gaps = (0, 1, 2, 3, 0, 0), (3, 5, 4, 6, 4, 7)
        found = map(self._sample, starts, skips, gaps)
        return sorted({tuple(x.values()): x for x in found}.values(), key=lambda size: size[N])

    def _sample(self, start: int, skipped: int, gap: int) -> Size:
        skipped = skipped if self.period <= 2 else skipped % 2
        return next(islice(self.sizes(start, gap), skipped, None))

    @property
    def quotients(self) -> dict[Term, Any]:
        """For sympy: the floors that round nothing at these sizes."""
        divisors = range(2, self.period + 1) if self.remainders == (0,) else ()
        exact = {floor(N / d): to_sympy(N) / d for d in divisors if self.period % d == 0}
        pairs = product(exact.items(), divisors)
        inner = {floor((N - x) / d): (to_sympy(N) - y) / d for (x, y), d in pairs}
        return exact | {x: y for x, y in inner.items() if y.subs("n", self.period).is_integer}

    def formulas(self, from_n: int) -> tuple[Any, ...]:
        """The conditions, for sympy."""
        remainders = (sympy.Eq(sympy.Mod(to_sympy(N), self.period), r) for r in self.remainders)
        return *self._limits(from_n), *[sympy.Or(*remainders)] * (self.period > 1)

    def _limits(self, from_n: int) -> list[Any]:
        n, k = to_sympy(N), to_sympy(GAP)
        gaps = [k >= LEAST_GAP, n >= self.per_gap * k] * bool(self.per_gap)
        safe = [] if self.least_size is None else [to_sympy(MU) >= to_sympy(self.least_size)]
        return gaps + [n >= from_n] * (from_n > self.per_gap * LEAST_GAP) + safe

    def sentence(self, from_n: int) -> Sentence:
        first, *others = self._limits(from_n)
        limits = [first, *(x for limit in others for x in (" and ", limit))]
        if self.period == 2:
            return [("even ", "odd ")[self.remainders[0]], *limits]
        if self.remainders == (0,):
            return limits + [f" with n a multiple of {self.period}"] * (self.period > 1)
        return [*limits, f" with n mod {self.period} in {set(self.remainders)}"]

    def words(self, from_n: int) -> str:
        """Such as `even n >= 2`."""
        return plain(self.sentence(from_n))


EVERY_N = Scope()


def problem_at(strings: Strings, size: Size) -> Problem:
    fields = {name: size[x] for name, x in strings.parameters}
    return replace(strings.problem, **fields) if fields else strings.problem  # type: ignore[type-var]


def setting_at(setting: Setting, strings: Strings, size: Size) -> Setting:
    return setting.replace(problem=problem_at(strings, size), n=size[N])


def is_defined(strings: Strings, size: Size) -> bool:
    with suppress(InputError):
        problem_at(strings, size).check_size(size[N])
        return bool(evaluated(has_blocks(strings), size))
    return False


def scope_of(strings: Strings) -> Scope:
    """It is read off the sizes that the problem accepts. A theorem names it as its condition."""
    if not strings.lengths:
        raise NoProof(f"the rules about runs know lotz and block counts, but not {strings.problem}")
    tried = range(LAST_TRIED // 2, LAST_TRIED)
    accepted = {n for n in tried if is_defined(strings, {N: n, GAP: LEAST_GAP})}
    for period in range(1, _LONGEST_PERIOD + 1) if accepted else ():
        remainders = sorted({n % period for n in accepted})
        if all(n in accepted for n in tried if n % period in remainders):
            return Scope(period, tuple(remainders), _per_gap(strings))
    raise NoProof(
        f"the blocks of {strings.problem} do not add up to n for all large n, nor for all with "
        "certain remainders"
    )


def _per_gap(strings: Strings) -> int:
    fitting = product(range(1, _LONGEST_PERIOD), [LEAST_GAP] * bool(strings.parameters))
    return next((m for m, k in fitting if is_defined(strings, {N: m * k, GAP: k})), 0)
