"""Ways to drive a copy of the kernel, and to have the evaluator judge what comes out."""

import sys
from contextlib import suppress
from fractions import Fraction
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from re import findall
from types import ModuleType, SimpleNamespace
from unittest.mock import patch

import sympy
import z3

from semo_verify import Snapshot, all_populations
from semo_verify.proofs import kernel

from .evaluator import OfSympy, verdict
from .grids import REAL, counterexample, grid, statement_verdicts, theorem_verdicts
from .statements import statement

SOURCES = {
    path.stem: path.read_text(encoding="utf-8")
    for path in sorted(Path(kernel.__file__).parent.glob("[a-z]*.py"))
    if path.stem != "z3_process"  # Another process imports it, and would not get a copy.
}
IMPORTS = {
    file: SOURCES.keys() & findall(r"from semo_verify.proofs.kernel(?:\.| import )(\w+)", source)
    for file, source in SOURCES.items()
}
REFERENCE = Fraction(-3, 2), Fraction(-4)


@cache
def compiled(source):
    return compile(source, "<a copy of the kernel>", "exec")


def copy_of_the_kernel(sources):
    """All its names. The copy shares no cache and no class with the kernel that is in use."""
    package, names = ModuleType(kernel.__name__), {}
    modules = {f"{kernel.__name__}.{file}": ModuleType(file) for file in sources}
    with patch.dict(sys.modules, {kernel.__name__: package, **modules}):
        for file in TopologicalSorter(IMPORTS).static_order():
            module = modules[f"{kernel.__name__}.{file}"]
            exec(compiled(sources[file]), vars(module))
            setattr(package, file, module)
            names |= vars(module)
    return SimpleNamespace(**names)


@cache
def real_members(measure, shape):
    """The model's values for each member `a` of each small population."""
    found = []
    for n in 1, 2, 3:
        for population in all_populations(n, "lotz", off_front=shape == "any"):
            scores = Snapshot(population, "cdc" if measure == "cdc" else "hvc(-3/2,-4)").scores
            for place, (a, score) in enumerate(zip(population, scores, strict=True)):
                is_top = score == float("inf")
                values = {"n": n, "r1": REFERENCE[0], "r2": REFERENCE[1]}
                values |= {"first_f1": population.f1[0], "last_f1": population.f1[-1]}
                values |= dict(zip(("a_f1", "a_f2"), population.points[place], strict=True))
                values |= {"a_good": population.is_good(a), "a_extreme": population.is_extreme(a)}
                values |= {"a_is_end": place in (0, len(population) - 1), "a_is_top": is_top}
                found.append(values | {"a_score": 0 if is_top else score})
    return found


class Exercises:
    def __init__(self, sources):
        self.kernel = copy_of_the_kernel(sources)

    def counterexample(self, exercise):
        """To what the exercise makes the kernel assert. None if that is true, or is refused."""
        names = vars(self.kernel) | {x: getattr(self, x) for x in dir(self) if x[0] != "_"}
        names |= {x: self.kernel.variable(x, "integer") for x in "nki"}
        names |= {x: self.kernel.variable(x, "real") for x in "xy"}
        with suppress(self.kernel.NoProof):
            found = eval(exercise, names)
            if isinstance(found, self.kernel.Theorem):
                found = theorem_verdicts(found.premises, found.conclusion)
            return counterexample(found)
        return None

    def total(self, body, low, high):
        return self.kernel.bind("sum", self.kernel.variable("i", "integer"), body, low, high)

    def forged(self, conclusion):
        return SimpleNamespace(premises=(), conclusion=conclusion, uses=(), obligations=())

    def show(self, given, goal):
        """The least of provers: z3, with what is plain about each part."""
        k, known = self.kernel, []
        for x in k.subterms(goal, *given):
            if x.op == "if":
                known.append(k.branches(x))
            elif x.op == "floor":
                known.append(k.textbook(k.floor_bounds, *x.args))
            elif x.op == "power" and x.args[0] is k.E:
                known += [k.evaluate(k.E), k.textbook(k.power_is_positive, *x.args)]
            elif x.op == "sum" and not x.variables:
                known.append(k.evaluate(x))
        return k.deduce(given, goal, known)

    def believing_truths(self, given, goal):
        """A prover that reaches whatever the evaluator finds true."""
        if counterexample(theorem_verdicts(given, goal)) is not None:
            raise self.kernel.NoProof
        return self.kernel._theorem("evaluator", given, goal)

    def step(self, line):
        premises, claim = statement(line)
        reader = self.kernel.Reader()
        goal, *stated = map(reader.formula, (claim, *premises))
        self.kernel.establish([*reader.declared(), *stated], goal, self.show)
        return statement_verdicts(premises, claim)

    def defined(self, line):
        expression, premises = line.split("|")
        return self.step(f"{expression} <= {expression} | {premises}")

    def in_z3(self, written):
        """z3's own simplifier says what a formula of two reals means."""
        a, b = z3.Reals("a b")
        self.show((), self.kernel.read(written(a, b), {}))
        return (
            (z3.is_true(z3.simplify(written(*map(z3.RealVal, at.values())))), at)
            for at in grid({"a": REAL, "b": REAL}, 60)
        )

    def about(self, measure, shape, line):
        """A statement about a member `a`, judged on the model. A truth value is 0 or 1."""
        k, (premises, claim) = self.kernel, statement(line)
        members = k.Members(shape, k.hypervolume if measure == "hvc" else k.crowding_distance)
        a = members.member("a")
        truths = {"good": a.good, "extreme": a.extreme, "is_end": a.is_end}
        truths["is_top"] = a.score.is_top
        terms = {"n": k.N, "r1": k.R1, "r2": k.R2, "a_score": a.score.value, "a_f2": a.f2}
        terms |= {f"{name}_f1": x.f1 for name, x in members.named.items()}
        terms |= {f"a_{name}": k.choose(x, 1, 0) for name, x in truths.items()}
        symbols = sympy.Tuple(claim, *premises).free_symbols
        bound = {x: terms[x.name] for x in symbols}
        goal, *stated = (k.Reader().formula(x, bound) for x in (claim, *premises))
        k.for_members(members, stated, goal, k.usual_attempts(10), in_pairs=True)
        places = ({x: Fraction(at[x.name]) for x in symbols} for at in real_members(measure, shape))
        return ((verdict(OfSympy, premises, claim, at) is not False, at) for at in places)
