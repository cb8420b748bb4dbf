"""What it means for a statement, as its author wrote it, to be proved."""

from collections.abc import Sequence
from functools import lru_cache

from semo_verify.proofs.kernel.domains import assumed, domain
from semo_verify.proofs.kernel.terms import Term, all_of, conjuncts
from semo_verify.proofs.kernel.theorem import Given, NoProof, Sealed, Show, Theorem, _seal, need


class Established(Sealed):
    """Wherever the premises are met, the claim is defined and true. `theorem` says so in full."""

    premises: Given
    claim: Term
    theorem: Theorem


@lru_cache(maxsize=4096)
def unknown_parts(x: Term) -> list[Term]:
    inner = (y for part in x.args for y in unknown_parts(part))
    return [x] if x.op == "unknown" else list(dict.fromkeys(inner))


def obligation(premises: Sequence[Term], claim: Term) -> tuple[Given, Term]:
    return conjuncts(all_of(map(assumed, premises))), domain(claim) & claim


def establish(premises: Sequence[Term], claim: Term, show: Show) -> Established:
    if any(unknown_parts(x) for x in (*premises, claim)):
        raise NoProof("the kernel does not know one of its functions")
    theorem = need(show, *obligation(premises, claim))
    content = {"premises": conjuncts(all_of(premises)), "claim": claim, "theorem": theorem}
    return _seal(Established, "logic", [theorem], **content)
