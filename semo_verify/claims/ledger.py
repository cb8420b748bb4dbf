"""Claims, the results of the tests that decide them, and the ledger of both."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pytest

from semo_verify._base.errors import InputError, one_of
from semo_verify._base.table import Table
from semo_verify.claims.witness import Witness

PROVED, HOLDS, REFUTED, INCONCLUSIVE = VERDICTS = "proved", "holds", "refuted", "inconclusive"


class Kind(NamedTuple):
    """How much an erratum weighs."""

    one: str
    several: str
    meaning: str

    def counted(self, count: int) -> str:
        return f"{count} {self.one if count == 1 else self.several}"


KINDS = {
    "false": Kind("false statement", "false statements", "a counterexample meets the premises"),
    "gap": Kind("gap", "gaps", "the result stands, but its argument needs mending"),
    "slip": Kind("slip of the pen", "slips of the pen", "what was meant is right"),
    "experiment": Kind("experiment", "experiments", "a reported result differs from ours"),
}


class Claim(NamedTuple):
    id: str
    statement: str
    erratum: bool = False
    repair: str | None = None
    general: tuple[str, ...] = ()
    finding: str | None = None
    """For an erratum, one of `KINDS` if it was declared with one."""


def claim(
    id: str,
    statement: str,
    *,
    erratum: bool | str = False,
    repair: str | None = None,
    general: Sequence[str] = (),
) -> pytest.MarkDecorator:
    """Mark a test as a check of the whole `statement`. Several tests may share one mark.

    The test of an `erratum` passes only if it finds a counterexample. In place of True, it may
    name the kind of finding: "false", "gap", "slip" or "experiment". `repair` is the id of the
    corrected claim. `general` lists "measure", "selector" or both: of the paper's claims, only
    such ones run when that part is given. Your own claims always run.
    """
    if not (isinstance(id, str) and isinstance(statement, str) and id and statement):
        raise InputError('a claim needs an id and a statement, as in @claim("lemma-1", "...")')
    parts = general if isinstance(general, list | tuple) else [general]
    about = tuple(one_of("kind of part", part, ("measure", "selector")) for part in parts)
    kind = one_of("kind of erratum", erratum, KINDS) if isinstance(erratum, str) else None
    text = " ".join(statement.split())
    return pytest.mark.semo_claim(Claim(id, text, bool(erratum), repair, about, kind))


class Evidence(NamedTuple):
    """`is_proof` is None for what neither proves a claim nor leaves a part of it open.

    `formal` is the part of `scope` that we printed from formulas. The rest may be a user's text.
    """

    kind: str
    scope: str
    is_proof: bool | None = False
    rests_on: tuple[str, ...] = ()
    formal: str = ""


class Exhibit(NamedTuple):
    """A table that a claim wants seen. In a report, `chart` is "lines", "map" or None."""

    table: Table
    chart: str | None


@dataclass
class Result:
    """What one test found, or all the tests of one claim together."""

    claim: Claim
    verdict: str = INCONCLUSIVE
    evidence: list[Evidence] = field(default_factory=list)
    witness: Witness | None = None
    notes: list[str] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)
    position: int = 0
    parts_asked_for: set[str] = field(default_factory=set)

    @property
    def is_expected(self) -> bool:
        return self.verdict in ((REFUTED,) if self.claim.erratum else (PROVED, HOLDS))

    @property
    def rests_on(self) -> list[str]:
        """The facts and rules that its proofs used."""
        return sorted({name for evidence in self.evidence for name in evidence.rests_on})

    def as_dict(self) -> dict[str, Any]:
        return {
            "id": self.claim.id,
            "statement": self.claim.statement,
            "verdict": self.verdict,
            "expected": self.is_expected,
            "erratum": self.claim.erratum,
            "finding": self.claim.finding,
            "repair": self.claim.repair,
            "evidence": [
                {"kind": e.kind, "scope": e.scope, "rests_on": [*e.rests_on]} for e in self.evidence
            ],
            "witness": self.witness and self.witness.as_dict(),
            "notes": self.notes,
            "tables": [exhibit.table.as_dict() for exhibit in self.exhibits],
        }


def merged(results: Sequence[Result]) -> Result:
    """One counterexample outweighs all else, and doubt outweighs any success."""
    verdicts = {result.verdict for result in results}
    witnesses = [result.witness for result in results if result.witness]
    return Result(
        results[0].claim,
        next(v for v in (REFUTED, INCONCLUSIVE, PROVED, HOLDS) if v in verdicts),
        list(dict.fromkeys(item for result in results for item in result.evidence)),
        min(witnesses, key=lambda witness: (witness.size, witness.dots), default=None),
        [note for result in results for note in result.notes],
        [exhibit for result in results for exhibit in result.exhibits],
    )


class Ledger:
    """One entry for each claim, in the order of the tests."""

    def __init__(self, results: Iterable[Result]) -> None:
        by_id: dict[str, list[Result]] = defaultdict(list)
        for result in sorted(results, key=lambda result: result.position):
            by_id[result.claim.id].append(result)
        self.entries = [merged(group) for group in by_id.values()]

    @property
    def unexpected(self) -> list[Result]:
        return [entry for entry in self.entries if not entry.is_expected]

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(entry.verdict for entry in self.entries)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    @property
    def findings(self) -> dict[Kind, list[Result]]:
        """The refuted errata that have a kind, the weightiest kind first."""
        refuted = [entry for entry in self.entries if entry.verdict == REFUTED]
        groups = {KINDS[name]: [e for e in refuted if e.claim.finding == name] for name in KINDS}
        return {kind: entries for kind, entries in groups.items() if entries}

    def _refutations(self) -> str:
        sizes = {kind: len(entries) for kind, entries in self.findings.items()}
        parts = [kind.counted(size) for kind, size in sizes.items()]
        if others := self.counts[REFUTED] - sum(sizes.values()):
            parts.append(f"{others} other")
        return f" ({', '.join(parts)})" if sizes else ""

    def summary(self) -> str:
        counts = ", ".join(
            f"{count} {verdict}{self._refutations() * (verdict == REFUTED)}"
            for verdict, count in self.counts.items()
        )
        ids = ", ".join(entry.claim.id for entry in self.unexpected)
        ending = f"Unexpected: {ids}." if ids else "Every verdict is as declared."
        return f"{len(self.entries)} claim{'s' * (len(self.entries) != 1)}: {counts}. {ending}"

    def table(self) -> Table:
        rows = [
            (
                e.claim.id,
                e.verdict,
                e.claim.statement,
                "; ".join(evidence.scope for evidence in e.evidence),
            )
            for e in self.entries
        ]
        return Table("Claims", ("claim", "verdict", "statement", "scope"), rows)

    def as_dict(self) -> dict[str, Any]:
        return {"claims": [entry.as_dict() for entry in self.entries], "counts": self.counts}
