"""What pyproject.toml requires, and what the sources import."""

import ast
import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
FOR_USERS = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cluster"]
FOR_DEVELOPERS = FOR_USERS + PROJECT["optional-dependencies"]["dev"]
SHIPPED = "semo_verify", "properties", "exact"


def name_of(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def trees(*folders):
    paths = sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_bytes()) for path in paths}


def library_imports(tree):
    """The dotted names that are imported from neither Python nor this project."""
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "importorskip":
            names.append(node.args[0].value)
    known = {*sys.stdlib_module_names, *SHIPPED, "tests"}
    return [name for name in names if name.partition(".")[0] not in known]
