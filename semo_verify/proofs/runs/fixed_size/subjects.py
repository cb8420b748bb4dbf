"""SMS-EMOA or NSGA-II on a problem, with a size that is a formula or is left open."""

from collections.abc import Mapping
from typing import Any

from semo_verify._base.errors import InputError, one_of
from semo_verify.model import terms
from semo_verify.model.algorithms import ALGORITHMS, assembled
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.problems.benchmarks import lotz
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.problems.problem import Problem
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.runs.counts.scope import EVERY_N, GAP, LEAST_GAP, scope_of
from semo_verify.proofs.runs.subject import ANY, EXAMPLE_N, BeyondTheRules, Subject, afresh

OPEN_SIZE = "mu"


def has_a_fixed_size(algorithm: str, options: Mapping[str, object]) -> bool:
    """Any other algorithm refuses the options for one, as a setting does."""
    name = one_of("algorithm", algorithm, ALGORITHMS)
    if ALGORITHMS[name].keeps_front:
        assembled(name, EXAMPLE_N, {key: x for key, x in options.items() if x is not None})
    return not ALGORITHMS[name].keeps_front


def fixed_subject(
    algorithm: str, problem: Problem, has_open_gap: bool, size: object, **options: Any
) -> Subject:
    """Its setting has one member. `Subject.at` gives the true size."""
    if isinstance(problem, Blockwise):
        raise BeyondTheRules("at a fixed size, the rules know only two objectives")
    problem, parameters = afresh(problem), (("gap", GAP),) * has_open_gap
    scope = EVERY_N if problem == lotz else scope_of(Strings(OwnCode.of(problem), 2, parameters))
    setting = Setting(algorithm, problem, next(scope.sizes(EXAMPLE_N))[N], size=1, **options)
    if size is None:
        raise BeyondTheRules(
            f"the rules about runs know {algorithm} only with a size: give a formula such as "
            f"4*(n+1), or {OPEN_SIZE} for every size that is proved safe"
        )
    process = Process.of(setting, setting.selector, None, parameters, _formula(size, has_open_gap))
    return Subject(setting.replace(measure="hvc"), ANY, uniform, 1, process, scope)


def _formula(size: object, has_open_gap: bool) -> terms.Term | Term:
    written = "".join(str(size).lower().split())
    if written == OPEN_SIZE:
        return MU
    if "k" in written and not has_open_gap:
        raise InputError(f"the size {size} may have a k only if the gap is left open as k")
    example = terms.term(written.replace("k", f"({LEAST_GAP})"))
    if "k" in written or isinstance(example, str):
        return written
    if not isinstance(example, int) or example < 1:
        raise InputError(f"the size must be a whole number from 1 on, not {size}")
    return example
