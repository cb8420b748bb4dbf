"""What users can rely on, read off the installed version.

At a release, `python -m tests.released.surface FOLDER` records it, with the files that it stores.
"""

import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import typer.main

import semo_verify
from semo_verify.cli import app

ROOT = Path(__file__).parent.parent.parent
SMALL = "--algorithm semo --problem oneminmax -n 4"
DOCUMENTS = [
    "check -k lemma-8.7-2 --depth quick",
    f"exact {SMALL} --quantiles 0.5 --budget 9 --gap-probability",
    f"exact {SMALL} --float --selector nmuar --reference=-5,-1",
    f"exact {SMALL} --selector hdc,nmuar",
    f"simulate {SMALL}",
    f"simulate {SMALL} --selector hdc,nmuar",
    f"audit {SMALL} --mean 25 --std 16 --runs 50",
    "inspect points.txt --problem oneminmax --selector hdc",
    "bench -n 6 --selector hdc --measure cdc --sizes 4 --runs 10",
    "reproduce --runs 10 --jobs 1",
    "bound --algorithm semo --problem oneminmax",
    "bound --algorithm semo --problem oneminmax --selector hdc --reference=-5,-1",
    "exact --algorithm sms-emoa --problem oneminmax -n 2 --size 3 --mean-only",
    f"simulate {SMALL} --at 1,10",
    "survival crowding -n 2",
    "survival tests.parts:distinct_first",
]
OWN = "tests.released.own_parts"
BATCHES = {
    "line.csv": "--algorithm gsemo --problem oneminmax -n 12 --selector tournament --measure cdc",
    "packed.csv": "--algorithm gsemo --problem lotz -n 9 --equal keep --budget 400",
    "reference.csv": "--algorithm semo --problem lotz -n 6 --selector harmonic --engine reference",
    "own.csv": "--algorithm gsemo --problem oneminmax -n 7 --selector tests.parts:squared",
    "nsga2.csv": "--algorithm nsga2 --problem oneminmax -n 8 --size 36 --mating binary-tournament",
    "sms-emoa.csv": "--algorithm sms-emoa --problem ojzj -n 8 --size 9 --budget 2000",
    "femo.csv": "--algorithm femo --problem lotz -n 7",
    "blocks.csv": "--algorithm gsemo --problem oneminmax --objectives 4 -n 8 --until share(0.9)",
    "cocz.csv": "--algorithm gsemo --problem cocz -n 10 --selector power-law",
    "ojzj.csv": "--algorithm gsemo --problem ojzj -n 10 --beta 1.5",
    "own-problem.csv": f"--algorithm gsemo --problem {OWN}:ones_and_zeros -n 7 "
    f"--until {OWN}:has_enough --mutation {OWN}:one_or_two",
    "own-survival.csv": "--algorithm nsga2 --problem oneminmax -n 5 --size 8 "
    f"--survival {OWN}:distinct_first",
}
RESULTS = {
    "fraction.json": "--algorithm semo --problem oneminmax -n 8 --selector nmuar --reference=-9,-1",
    "float.json": "--algorithm gsemo --problem lotz -n 3 --float",
    "fixed-size.json": "--algorithm sms-emoa --problem oneminmax -n 3 --size 4",
}


def parameters(function):
    """Each one's name, kind and default. A default that is no plain value is only said to exist."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _plain(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _plain(value):
    return repr(value) if isinstance(value, str | int | float | None) else "..."


def signatures():
    """Of the public functions and classes, and of the methods that the manual names."""
    manual = (ROOT / "docs/api.md").read_text("utf-8")
    found = {}
    for name in semo_verify.__all__:
        value = getattr(semo_verify, name)
        is_error = isinstance(value, type) and issubclass(value, Exception)
        found[name] = None if is_error or not callable(value) else parameters(value)
        for key in dir(value) if not (is_error or inspect.isroutine(value)) else ():
            if not key.startswith("_") and re.search(rf"[`.]{key}[`(]", manual):
                member = getattr(value, key)
                found[f"{name}.{key}"] = parameters(member) if callable(member) else None
    return found


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: {flag: option.required for option in command.params for flag in option.opts}
        for name, command in commands.items()
    }


def keys(document, path=""):
    """The path of every key in a JSON document."""
    if isinstance(document, list):
        return {key for item in document for key in keys(item, path)}
    pairs = document.items() if isinstance(document, dict) else ()
    return {key for k, value in pairs for key in {f"{path}/{k}", *keys(value, f"{path}/{k}")}}


def write_inputs(folder):
    (folder / "points.txt").write_text("0 3\n2 1\n3 0\n")


def _output(line, folder):
    words = [sys.executable, "-m", "semo_verify", *line.split()]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(
        words, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ).stdout


def record(folder):
    from ..test_planted import all_claims

    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(Path(scratch))
        documents = {line: json.loads(_output(f"{line} --json", scratch)) for line in DOCUMENTS}
    surface = {
        "signatures": signatures(),
        "flags": flags(),
        "keys": {line: sorted(keys(document)) for line, document in documents.items()},
        "claims": sorted(claim.id for claim in all_claims()),
    }
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        + "}"
        if isinstance(items, dict)
        else f'"{part}": {json.dumps(items)}'
        for part, items in surface.items()
    ]
    (folder / "surface.json").write_text("{" + ",\n".join(lines) + "}\n")
    for name, setting in BATCHES.items():
        _output(f"simulate {setting} --runs 8 --out {folder / name}", ROOT)
    for name, setting in RESULTS.items():
        (folder / name).write_text(_output(f"exact {setting} --json", ROOT))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
