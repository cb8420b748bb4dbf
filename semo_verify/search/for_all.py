"""`for_all`: look for a counterexample exhaustively, among samples, and in real runs."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial, wraps
from typing import Any

import hypothesis
from hypothesis.errors import UnsatisfiedAssumption

from semo_verify._base.errors import InputError, whole_number
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.options import by_depth, given_part, measures_under_test
from semo_verify.claims.seeding import without_local_constants
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.model.names import as_measure, as_problem, as_selector
from semo_verify.model.parts.measures import HvcFamily, cdc
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.problems.benchmarks import oneminmax
from semo_verify.search.domain import Domain, Draw

Test = Callable[..., None]


def for_all(
    *,
    measures: Sequence[object] | Callable[[], Sequence[object]] = measures_under_test,
    selectors: Sequence[object] | Callable[[], Sequence[object]] | None = None,
    problem: object = None,
    off_front: bool = False,
    up_to: int | None = None,
    objectives: int | None = None,
) -> Callable[[Test], Test]:
    """Call the test with a `Snapshot` of many populations, under each measure and selector.

    It gets every population up to n = `up_to`, smallest first; then Hypothesis' samples up to
    n = 300; then the populations of some runs. By default those are subsets of the front that
    OneMinMax and LOTZ share, up to n = 12. With `off_front` they are all populations of LOTZ, or of
    `problem`, up to n = 7. `--depth` moves these bounds. With more than two
    `objectives`, the default stops where an n has over 10,000 populations, and leaves CDC out.

    `measures` and `selectors` are lists, or functions that give them once the run's options are
    known. Left out, they follow `--measure` and `--selector`.
    """
    function = as_problem(problem or ("lotz" if off_front else "oneminmax"), objectives)
    usual = whole_number("up_to", (7 if off_front else 12) if up_to is None else up_to, least=1)

    def decorate(test: Test) -> Test:
        @wraps(test)
        def search(**fixtures: Any) -> None:
            chosen = selectors or [given_part("selector") or "uniform"]
            domain = Domain(
                function,
                off_front,
                [m if isinstance(m, HvcFamily) else as_measure(m) for m in _listed(measures)],
                list(map(as_selector, _listed(chosen))),
            )
            largest = by_depth(min(usual, 7 - off_front), usual, usual + 2)
            largest = largest if up_to else domain.usual_limit(largest)
            if (
                domain.objectives > 2
                and measures is measures_under_test
                and len(domain.measures) > 1
            ):
                domain = replace(domain, measures=[m for m in domain.measures if m != cdc])
            _Search(partial(test, **fixtures), domain).run(largest)

        signature = inspect.signature(test)
        search.__signature__ = signature.replace(parameters=[*signature.parameters.values()][1:])  # type: ignore[attr-defined]
        return search

    return decorate


def _listed(parts: Any) -> list[object]:
    if callable(parts) and not _takes_nothing(parts):
        raise InputError(f"give a list of measures or selectors, as in [{parts!r}]")
    listed = parts() if callable(parts) else parts
    return [listed] if isinstance(listed, str | HvcFamily) else list(listed)


def _takes_nothing(function: Callable[..., Any]) -> bool:
    return not inspect.signature(function).parameters


class _Search:
    def __init__(self, test: Callable[[Snapshot], None], domain: Domain) -> None:
        self.test, self.domain, self.trial = test, domain, current_trial()
        self.tried = self.met = 0

    def run(self, up_to: int) -> None:
        domain = self.domain
        # Once a search has begun, the test's calls are no longer watched, which is far quicker.
        with self.trial.search(Evidence("exhaustive", f"the populations for n <= {up_to}")):
            count = sum(len(domain.populations(n)) for n in domain.sizes(up_to))
        where = f"of {domain.problem}" if domain.off_front else f"on the front of {domain.problem}"
        where = "on the front" if domain.problem == oneminmax else where
        samples, runs = by_depth((30, 2), (100, 4), (2000, 24))
        scope = f"n <= {up_to}, all {count:,} populations {where}; {domain.parts_text(up_to)}"
        met = self._stage("exhaustive", scope, partial(self._each, domain.enumerated(up_to)))
        scope = f"seeded, n <= {domain.largest_sampled}{domain.families_text()}"
        met += self._stage("sampled", scope, partial(self._sample, samples))
        scope = f"the populations of {runs} seeded runs, n = {domain.run_size}"
        met += self._stage("simulated", scope, partial(self._each, domain.visited(runs)))
        if not met:
            raise Inconclusive("no case met the premises")

    def _stage(self, kind: str, scope: str, search: Callable[[], None]) -> int:
        self.tried = self.met = 0
        with self.trial.search(Evidence(kind, scope)):
            search()
        if self.met:
            cases = f"{self.met:,} cases"
            if self.met < self.tried:
                cases = f"{self.met:,} of {self.tried:,} cases met the premises"
            self.trial.evidence.append(Evidence(kind, f"{scope} ({cases})"))
        return self.met

    def _try(self, snapshot: Snapshot) -> None:
        self.trial.case = snapshot
        self.tried += 1
        try:
            outcome = self.test(snapshot)
        except UnsatisfiedAssumption:
            return
        if outcome is not None:
            raise InputError(
                f"a claim must assert its conclusion, but this one returned {outcome!r}"
            )
        self.met += 1

    def _each(self, snapshots: Iterable[Snapshot]) -> None:
        for snapshot in snapshots:
            self._try(snapshot)

    def _sample(self, examples: int) -> None:
        """Drawing costs more than testing. So Hypothesis runs again only to shrink a failure."""
        domain = self.domain
        draws = _draws(replace(domain, measures=(), selectors=()), examples)
        try:
            self._each(map(domain.snapshot, draws))
        except AssertionError:
            case = self.trial.case
            _for_draws(domain, examples, lambda draw: self._try(domain.snapshot(draw)))
            self.trial.case = case
            raise


@lru_cache(maxsize=16)
def _draws(domain: Domain, examples: int) -> list[Draw]:
    draws: list[Draw] = []
    _for_draws(domain, examples, draws.append)
    return draws


def _for_draws(domain: Domain, examples: int, use: Callable[[Draw], None]) -> None:
    @hypothesis.settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(domain.strategy())
    def sample(draw: Draw) -> None:
        use(draw)

    with without_local_constants():
        sample()
