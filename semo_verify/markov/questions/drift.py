"""The exact drift of a user's potential, in every state that a run can reach."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from semo_verify._base.errors import InputError, PartError
from semo_verify._base.numerals import to_float
from semo_verify._base.table import Table, Tabular
from semo_verify.markov.building.chain import Chain
from semo_verify.markov.questions.paths import chain_of_whole_populations
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting

Potential = Callable[[Population], Any]


class Extreme(NamedTuple):
    drift: Fraction
    population: Population


@dataclass(frozen=True)
class Drift(Tabular):
    """The least and the greatest expected fall of a potential in one generation.

    Additive drift puts the expected time from `lower` to `upper`. `upper` is None if the potential
    does not fall everywhere.
    """

    setting: Setting
    least: Extreme
    greatest: Extreme
    lower: Fraction
    upper: Fraction | None
    states: int

    def table(self) -> Table:
        rows = [
            ("least drift", self.least.drift, _members(self.least.population)),
            ("greatest drift", self.greatest.drift, _members(self.greatest.population)),
            ("time at most", self.upper, "" if self.upper is not None else "no bound follows"),
            ("time at least", self.lower, ""),
        ]
        cells = [(name, None if x is None else to_float(x), x, where) for name, x, where in rows]
        title = f"{self.setting}: the drift in {self.states:,} states"
        return Table(title, ("quantity", "value", "exact", "population"), cells)


def _members(population: Population) -> str:
    return " ".join(map(str, population))


def drift(setting: Setting, potential: Potential, *, limit: bool = True) -> Drift:
    """The least and the greatest drift of `potential(population)`, and the bounds that follow.

    A potential that looks at bit strings needs the chain of whole strings, and so a smaller n.

    >>> print(drift(Setting("semo", "lotz", n=1), lambda population: 2 - len(population)).upper)
    1
    """
    chain = chain_of_whole_populations(setting, lump=True, limit=limit)
    try:
        values = _values(chain, potential, hidden=chain.stepper.space.is_lumped)
    except _LookedAtBits:
        chain = chain_of_whole_populations(setting, lump=False, limit=limit)
        values = _values(chain, potential, hidden=False)
    falls = {
        state: sum((w * (values[state] - values[t]) for t, w in moves.items()), Fraction(0))
        / chain.totals[state]
        for state, moves in enumerate(chain.moves)
        if not chain.done[state]
    }
    ends = [value for value, is_done in zip(values, chain.done, strict=True) if is_done]
    if not falls or not ends:
        raise InputError(
            f"{setting} {'is done from the start' if ends else 'never covers the front'}"
        )
    least, greatest = (
        Extreme(falls[s], chain.population(s))
        for s in (pick(falls, key=falls.__getitem__) for pick in (min, max))
    )
    start = sum(Fraction(str(time.mass)) * values[state] for state, time in chain.entries)
    upper = (start - min(ends)) / least.drift if least.drift > 0 else None
    lower = (start - max(ends)) / greatest.drift if greatest.drift > 0 else 0
    return Drift(setting, least, greatest, max(Fraction(lower), Fraction(0)), upper, len(falls))


class _LookedAtBits(BaseException):
    pass


class _HiddenBits:
    """A lumped state stands for many strings, so a potential must not see the one at hand."""

    def _refuse(self, *arguments: object) -> NoReturn:
        raise _LookedAtBits

    __iter__ = __getitem__ = __getattr__ = __eq__ = __lt__ = __gt__ = __hash__ = __len__ = _refuse
    __repr__ = __add__ = __radd__ = __le__ = __ge__ = __mul__ = __rmul__ = _refuse


def _values(chain: Chain, potential: Potential, *, hidden: bool) -> list[Fraction]:
    values = []
    for population in map(chain.population, range(len(chain))):
        members = tuple(x._replace(bits=_HiddenBits()) for x in population)  # type: ignore[arg-type]
        try:
            value = potential(replace(population, members=members) if hidden else population)
            is_rational = isinstance(value, numbers.Rational)
            values.append(
                Fraction(int(value.numerator), int(value.denominator))
                if is_rational
                else Fraction(float(value))
            )
        except Exception as error:
            message = f"the potential gave no finite number for {population!r}: {error!r}"
            raise PartError(message) from error
    return values
