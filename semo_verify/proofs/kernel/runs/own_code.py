"""Users' formulas, bound to the constants and helpers that they had."""

from dataclasses import dataclass
from typing import Any

from semo_verify.model.parts.formulas import ByFormula
from semo_verify.model.parts.own import OwnPart
from semo_verify.proofs.kernel.execution import NotSymbolic
from semo_verify.proofs.kernel.plain_code import Ingredient, ingredients, obstacle
from semo_verify.proofs.kernel.theorem import NoProof

_DECORATORS = {"measure": "local_measure", "selector": "rank_selector", "problem": "count_problem"}


@dataclass(frozen=True)
class OwnCode:
    """With other ingredients, a part would be another part. A built-in one has none."""

    part: Any
    ingredients: tuple[Ingredient, ...]

    @classmethod
    def of(cls, part: object) -> "OwnCode":
        return cls(part, ingredients(_formulas(part)))

    @property
    def has_changed(self) -> bool:
        return ingredients(_formulas(self.part)) != self.ingredients

    def check(self) -> None:
        """Before the part is run on symbols."""
        kind = type(self.part)
        if kind.__module__.partition(".")[0] not in ("semo_verify", "builtins"):
            raise NoProof(f"the rules do not know the subclass {kind.__name__}")
        if isinstance(self.part, OwnPart) and not _formulas(self.part):
            raise NotSymbolic(
                f"the rules do not know the {self.part.kind} {self.part}{_hint(self.part)}"
            )
        if found := obstacle(_formulas(self.part)):
            raise NotSymbolic(
                f"the {self.part.kind} cannot be run on symbolic values: it uses {found}"
            )
        if self.has_changed:
            raise NoProof("a constant of an own part has changed since the setting was made")


def _formulas(part: object) -> tuple[Any, ...]:
    if not (isinstance(part, OwnPart) and isinstance(part.function, ByFormula)):
        return ()
    is_ours = type(part.function).__module__.startswith("semo_verify.")
    return part.function.formulas() if is_ours and part.function.kind == part.kind else ()


def _hint(part: OwnPart) -> str:
    return f", which is no {_DECORATORS[part.kind]}" if part.kind in _DECORATORS else ""
