"""Run each page: save its `python` blocks, and check its `console` and `pycon` blocks."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from semo_verify.claims.ledger import KINDS

from .test_planted import all_claims

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page):
    return re.findall(
        r"^```(python|console|pycon)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.stem)
def test_the_examples_print_what_the_page_shows(page, process, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    for kind, text in blocks(page):
        if kind == "python":
            Path(text.partition("\n")[0].removeprefix("# ")).write_text(text)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(test).failed == 0
        else:
            for example in text.split("$ semo-verify ")[1:]:
                line, _, shown = example.partition("\n")
                done = process("", *shlex.split(line))
                assert done.status < 2, done.err
                assert doctest.OutputChecker().check_output(shown, done.out, doctest.ELLIPSIS), (
                    done.out
                )


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_manual_agrees_with_the_ledger():
    sections = (ROOT / "docs/errata.md").read_text("utf-8").split("\n## ")[1:]
    listed = {
        id: section.partition("\n")[0].lower()
        for section in sections
        for id in re.findall(r"^\| `([^`]+)`", section, re.M)
    }
    assert listed == {c.id: KINDS[c.finding].several for c in all_claims() if c.erratum}
    assert {claim.repair for claim in all_claims()} <= {None, *(claim.id for claim in all_claims())}
    assert f"{len(all_claims())} claims" in PAGES[0].read_text("utf-8")
