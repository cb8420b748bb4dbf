"""Ways to drive a copy of the kernel, and to have the evaluator judge what comes out."""

import sys
from contextlib import suppress
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from re import findall
from types import ModuleType, SimpleNamespace
from unittest.mock import patch

import z3

from semo_verify.proofs import kernel

from .grids import REAL, counterexample, grid, statement_verdicts, theorem_verdicts
from .statements import statement

FOLDER = Path(kernel.__file__).parent
SOURCES = {
    ".".join(path.relative_to(FOLDER).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in sorted(FOLDER.rglob("[a-z]*.py"))
    if path.stem != "z3_process"  # Another process imports it, and would not get a copy.
}


def imported(source):
    for module, name in findall(r"from semo_verify.proofs.kernel\.?([\w.]*) import (\w*)", source):
        yield from SOURCES.keys() & {module, f"{module}.{name}".lstrip(".")}


IMPORTS = {file: set(imported(source)) for file, source in SOURCES.items()}


@cache
def compiled(source):
    return compile(source, "<a copy of the kernel>", "exec")


def copy_of_the_kernel(sources):
    """All its names. The copy shares no cache and no class with the kernel that is in use."""
    modules = {
        file: ModuleType(f"{kernel.__name__}.{file}".rstrip(".")) for file in ("", "runs", *sources)
    }
    names = {}
    with patch.dict(sys.modules, {module.__name__: module for module in modules.values()}):
        for file in TopologicalSorter(IMPORTS).static_order():
            exec(compiled(sources[file]), vars(modules[file]))
            package, _, name = file.rpartition(".")
            setattr(modules[package], name, modules[file])
            names |= vars(modules[file])
    return SimpleNamespace(**names)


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

    def forged_by_the_kernel(self, conclusion):
        """Sealed, but no theorem."""
        k = self.kernel
        return k._seal(k.Sealed, "a test", [], premises=(), conclusion=conclusion)

    @property
    def BRIEFLY(self):
        return [self.kernel.Attempt("linearising", True, 3)]

    def logically(self, goal, *theorems, given=()):
        return self.kernel.by_logic(given, goal, theorems, self.BRIEFLY)

    def holes(self, subset, keys):
        """The conclusion of the pigeonhole principle, if its premises can be shown."""
        theorem = self.kernel.pigeonholes(subset, keys)
        return self.logically(theorem.conclusion, theorem)

    def logarithms_differ(self):
        """Some logarithm is positive, and not every one is."""
        k = self.kernel
        is_positive = k.every(lambda i: k.log(i) > 0)
        is_not = k.every(lambda i: k.log(i) <= 0)
        facts = (
            k.specialise(is_positive, k.ONE),
            k.specialise(is_not, k.term(2)),
            k.evaluate(k.log(2)),
        )
        return self.logically(~is_positive & ~is_not, *facts)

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
