"""Programs and files from each release keep working. Each release has a folder here."""

import json
import re
import shutil
from functools import partial, reduce
from pathlib import Path

import pytest

import semo_verify
from semo_verify import ExpectedTime, published_cells

from ..test_planted import all_claims
from . import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def pinned(release, part):
    return json.loads((release / "surface.json").read_text())[part]


def every_stored(name, found):
    """Each release with each of the things that it recorded."""
    cases = [pytest.param(r, x, id=f"{r.name}-{x}") for r in RELEASES for x in sorted(found(r))]
    return pytest.mark.parametrize(("release", name), cases)


def files(pattern):
    return lambda release: {path.name for path in release.glob(pattern)} - {"surface.json"}


@every_release
def test_every_released_call_still_binds(release):
    for name, old in pinned(release, "signatures").items():
        value = reduce(getattr, name.split("."), semo_verify)
        if old is not None:
            new = surface.parameters(value)
            names = {parameter[0] for parameter in old}
            assert [p for p in new if p[0] in names] == old, name
            positional = [p for p in old if p[1].startswith("POSITIONAL")]
            assert new[: len(positional)] == positional, name
            added = [p for p in new if p[0] not in names and not p[1].startswith("VAR")]
            assert all(p[2] is not None for p in added), name


@every_release
def test_every_released_flag_remains_and_no_new_one_is_required(release):
    for name, old in pinned(release, "flags").items():
        new = surface.flags()[name]
        assert old.keys() <= new.keys(), name
        assert all(old.get(flag) for flag, is_required in new.items() if is_required), name


@every_stored("line", lambda release: pinned(release, "keys"))
def test_every_released_json_key_remains(release, line, command, process, tmp_path, monkeypatch):
    few = published_cells()[:2]
    monkeypatch.setattr(semo_verify, "reproduce", partial(semo_verify.reproduce, few))
    surface.write_inputs(tmp_path)
    run = process if line.startswith("check") else command
    assert set(pinned(release, "keys")[line]) <= surface.keys(run(line, "--json").json)


@every_release
def test_every_released_claim_id_remains(release):
    assert set(pinned(release, "claims")) <= {claim.id for claim in all_claims()}


@every_stored("name", files("*.csv"))
def test_a_stored_batch_extends_as_if_it_were_new(release, name, command, tmp_path):
    shutil.copy(release / name, tmp_path)
    line = f"simulate {surface.BATCHES[name]} --runs 12 --out"
    assert command(line, name).status == command(line, "new.csv").status == 0
    extended = (tmp_path / name).read_bytes()
    assert extended.startswith((release / name).read_bytes())
    assert extended.count(b"\n") == 13
    # A file keeps the fingerprint that it began with, to which a new one adds further digests.
    new = (tmp_path / "new.csv").read_bytes()
    assert extended == re.sub(rb"(sha256:[0-9a-f]+)-[-0-9a-f]+,", rb"\1,", new)


@every_stored("name", files("*.json"))
def test_a_stored_result_opens_whole(release, name, command):
    text = (release / name).read_text()
    stored, opened = json.loads(text), json.loads(ExpectedTime.from_json(text).to_json())
    stored.pop("stagnation_path", None)  # The command's addition, and no part of the result.
    assert {key: opened[key] for key in stored} == stored
    now = command(f"exact {surface.RESULTS[name]} --json").json
    assert (now["mean"], now.get("exact")) == (pytest.approx(stored["mean"]), stored.get("exact"))
