"""A theorem, and the one way to make one."""

from collections.abc import Callable, Iterable
from typing import Any, NoReturn, TypeVar

from semo_verify.proofs.kernel.terms import Term, all_of, conjuncts

Given = tuple[Term, ...]


class NoProof(Exception):
    """A rule does not apply, or one of its premises was not shown."""


class Sealed:
    """What a rule has established. It cannot be constructed, copied or changed."""

    uses: frozenset[str]
    """The facts and rules that it rests on."""
    obligations: frozenset[str]
    """Each SMT-LIB script that z3 found unsatisfiable on the way."""

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("only the kernel's rules make a theorem")

    def __setattr__(self, name: str, value: Any = None) -> NoReturn:
        raise TypeError("a theorem cannot be changed")

    __delattr__ = __setattr__


class Theorem(Sealed):
    """For all values of the variables, the premises imply the conclusion."""

    premises: Given
    conclusion: Term


S = TypeVar("S", bound=Sealed)
Show = Callable[[Given, Term], Theorem]
"""How a rule asks for its premises. It believes the answer only after `need` has checked it."""


def _seal(kind: type[S], rule: str, parts: Iterable[Sealed], **content: Any) -> S:
    """For the kernel's rules alone; a test keeps the rest of the package from using it."""
    parts = list(parts)
    if not all(isinstance(part, Sealed) for part in parts):
        raise NoProof("a rule takes only theorems")
    made = object.__new__(kind)
    uses = frozenset([rule]).union(*(part.uses for part in parts))
    obligations = frozenset(content.pop("scripts", ())).union(*(part.obligations for part in parts))
    vars(made).update(content, uses=uses, obligations=obligations)
    return made


def need(show: Show, given: Given, goal: Term) -> Theorem:
    shown = show(given, goal)
    if type(shown) is not Theorem or shown.conclusion is not goal:
        raise NoProof("something else was shown than the rule needs")
    if not set(shown.premises) <= set(conjuncts(all_of(given))):
        raise NoProof("more was assumed than the rule allows")
    return shown
