"""Other libraries' private names may change in any release, so each use is listed here."""

import ast
import re
from collections import namedtuple

import pytest

from .declared import SHIPPED, library_imports, trees

ALLOWED = {
    "semo_verify/claims/seeding.py": {
        "hypothesis.internal.conjecture.providers",
        "_local_constants",
        "_get_local_constants",
    },
    "semo_verify/simulation/workers.py": {"state.tasks"},
}
AROUND_NUMBA = "semo_verify/_compiled/"
# Python, sympy and pymoo document these despite the underscore.
DOCUMENTED = {*dir(namedtuple("Any", [])), "_exit", "_print", "_do"}
PRINTER_METHOD = re.compile(r"_print_[A-Z]\w*|_sympystr|_latex")
PRIVATE = re.compile(r"_[A-Za-z]\w*")
PRIVATE_MODULE = re.compile(r"(^|\.)(_[A-Za-z]|(internals?|externals|vendor(ed)?)\b)")
TAKING_NAMES = re.compile(r"(get|set|has|del)attr|attrgetter|methodcaller|patch(\.\w+)?")


def members(tree):
    """What its classes define, and what is stored on `self`."""
    for node in ast.walk(tree):
        match node:
            case ast.ClassDef():
                yield from defined_in(node)
            case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                yield name


def defined_in(scope):
    for node in scope.body:
        match node:
            case ast.FunctionDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
                yield name
            case ast.Assign(targets=[ast.Name(id=name)]):
                yield name


def attributes(tree):
    """Those that are reached with a dot, or by their name through `getattr` and the like."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Call) and TAKING_NAMES.fullmatch(ast.unparse(node.func)):
            texts = [str(x.value) for x in node.args if isinstance(x, ast.Constant)]
            yield from (name for text in texts for name in text.split("."))
            yield from (keyword.arg for keyword in node.keywords if keyword.arg)


def overrides(tree):
    """The methods of classes that extend a library's class."""
    foreign = {part for name in library_imports(tree) for part in name.split(".")}
    for node in ast.walk(tree):
        bases = node.bases if isinstance(node, ast.ClassDef) else []
        if any(ast.unparse(base).partition(".")[0] in foreign for base in bases):
            yield from (x.name for x in node.body if isinstance(x, ast.FunctionDef))


def private_names(tree, ours):
    names = (set(attributes(tree)) - ours | set(overrides(tree))) - DOCUMENTED
    found = {x for x in names if PRIVATE.fullmatch(x) and not PRINTER_METHOD.fullmatch(x)}
    found.update(filter(PRIVATE_MODULE.search, library_imports(tree)))
    return found | set(re.findall(r"\bstate\.tasks\b", ast.unparse(tree)))  # Dask's


def test_no_private_name_is_used_but_those_listed():
    sources = trees(*SHIPPED, "examples")
    sources = {path: tree for path, tree in sources.items() if not path.startswith(AROUND_NUMBA)}
    ours = {name for tree in sources.values() for name in members(tree)}
    unlisted = [
        (path, name)
        for path, tree in sources.items()
        for name in private_names(tree, ours) - ALLOWED.get(path, set())
    ]
    assert unlisted == []


@pytest.mark.parametrize(
    "source",
    [
        "parser._groups",
        "getattr(item, '_fixtureinfo', None)",
        "patch('typer.main._get_default')",
        "patch.multiple(module, _cache=None)",
        "import _pytest.fixtures",
        "from scipy.sparse import _sparsetools",
        "from joblib.externals import loky",
        "from rich.table import Table\nclass Mine(Table):\n def _render(self): pass",
        "worker.state.tasks[key]",
    ],
)
def test_each_kind_of_use_is_found(source):
    tree = ast.parse(source)
    assert len(private_names(tree, set(members(tree)))) == 1
