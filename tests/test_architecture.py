import ast
import doctest
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import semo_verify

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "semo_verify"
MAY_IMPORT = {"_base": set()}
MAY_IMPORT["model"] = {"_base"}
MAY_IMPORT["_compiled"] = MAY_IMPORT["reference"] = {"_base", "model"}
MAY_IMPORT["markov"] = MAY_IMPORT["arrays"] = {"_base", "model", "_compiled"}
MAY_IMPORT["simulation"] = {"_base", "model", "_compiled", "reference"}
MAY_IMPORT["reading"] = {"_base", "model"}
MAY_IMPORT["claims"] = set(MAY_IMPORT)
MAY_IMPORT["search"] = MAY_IMPORT["proofs"] = MAY_IMPORT["studies"] = set(MAY_IMPORT)
for layer in "reporting", "cli", "__main__":
    MAY_IMPORT[layer] = set(MAY_IMPORT) | ({"__init__"} if layer == "cli" else set())
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py")


def imports(path):
    """Each name that a file takes from the package, anywhere in it, with its module."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            yield from ((module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)


def test_imports_run_one_way():
    for path in MODULES:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module, _ in imports(path):
            assert not module.startswith(".."), path
            if module.partition(".")[0] == "semo_verify":
                assert [*module.split("."), "__init__"][1] in {layer, *MAY_IMPORT[layer]}, (
                    path,
                    module,
                )


def test_the_kernel_stands_alone_and_only_it_seals_theorems():
    for path in MODULES:
        taken = list(imports(path))
        if "kernel" in path.relative_to(PACKAGE).parts:
            ours = [module for module, _ in taken if module.startswith("semo_verify")]
            allowed = "semo_verify._base", "semo_verify.model", "semo_verify.proofs.kernel"
            assert [module for module in ours if not module.startswith(allowed)] == [], path
        else:
            assert not re.search(r"\b_(seal|theorem)\b", path.read_text(encoding="utf-8")), path


def lines_that_ask_the_family(path):
    """Those with `has_one_step`, or with the size of a setting or its parts as a condition."""
    lines = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        conditions = [getattr(node, "test", None)]
        conditions += node.values if isinstance(node, ast.BoolOp) else []
        conditions += [node.operand] if isinstance(node, ast.UnaryOp) else []
        for condition in filter(None, conditions):
            if re.fullmatch(r"[\w.]*(setting|parts|self|first)\.size", ast.unparse(condition)):
                lines.add(condition.lineno)
        if isinstance(node, ast.Attribute) and node.attr == "has_one_step":
            lines.add(node.lineno)
    return lines


def test_the_family_of_an_algorithm_is_asked_where_an_engine_is_chosen():
    choosing = {"reference", "markov/building/plan", "claims/witness", "studies/runtime_laws"}
    choosing |= {f"simulation/{name}" for name in ("benchmarks", "general", "chunks", "stagnation")}
    refusing = {"proofs/runs/subject", "studies/overhead", "cli/runs"}
    describing = {"model/setting", "simulation/runs", "studies/slips"}
    asking = {
        path.relative_to(PACKAGE).with_suffix("").as_posix()
        for path in MODULES
        if lines_that_ask_the_family(path)
    }
    assert asking <= choosing | refusing | describing


def test_suites_and_examples_use_only_the_public_interface():
    for path in (
        p for folder in ("properties", "exact", "examples") for p in (ROOT / folder).rglob("*.py")
    ):
        for module, name in imports(path):
            if module.startswith("semo_verify"):
                assert module == "semo_verify", path
                assert name in (None, *semo_verify.__all__), path


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in semo_verify.__all__ if f"`{name}" not in reference] == []
    assert all(getattr(semo_verify, name) is not None for name in semo_verify.__all__)


def test_help_imports_nothing_heavy():
    code = "import sys, semo_verify.cli\n"
    code += "print({'numpy', 'sympy', 'flint', 'pytest'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    "path", [p for p in MODULES if ">>>" in p.read_text(encoding="utf-8")], ids=lambda p: p.stem
)
def test_examples_in_docstrings(path):
    module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    failed, tried = doctest.testmod(module)
    assert (failed, tried > 0) == (0, True)
