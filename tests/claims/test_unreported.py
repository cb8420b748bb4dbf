"""Verdicts that must not depend on how a run went, or on what else was imported."""

import subprocess
import sys

import pytest

from semo_verify.search import for_all

from ..judging import body

CLAIMS = """
import os, pytest
from semo_verify import claim
c = claim("all-small", "k < 3 for k in 1..3")

@c
@pytest.mark.parametrize("k", [1, 2])
def test_first(k): assert k < 3

def test_plain(): {plain}

@c
def test_last(): {last}
"""


@pytest.mark.parametrize(
    ("plain", "last", "options"),
    [
        ("pass", "os._exit(9)", ["-n", "1"]),
        ("assert False", "assert 3 < 3", ["-x"]),
        ("pass", "raise KeyboardInterrupt", []),
    ],
)
def test_a_claim_does_not_hold_while_a_test_has_not_reported(tmp_path, plain, last, options):
    (tmp_path / "test_it.py").write_text(CLAIMS.format(plain=plain, last=last))
    words = [sys.executable, "-m", "pytest", *options]
    out = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "inconclusive all-small" in out
    assert "test_last did not report" in out


def test_samples_do_not_change_with_an_unrelated_import(judge, tmp_path, monkeypatch):
    source = body(
        "if s.n > 3: note(repr(s))",
        decorator="for_all(measures=[every_hvc()], up_to=1)",
        argument="s",
    )
    before = judge(source, "--depth=default")[0].notes
    (tmp_path / "unrelated_numbers.py").write_text(f"NUMBERS = {list(range(101, 400, 3))}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(
        "hypothesis.internal.conjecture.providers.is_local_module_file",
        lambda file: "unrelated" in file,
    )
    __import__("unrelated_numbers")
    for_all._draws.cache_clear()
    assert judge(source, "--depth=default")[0].notes == before
