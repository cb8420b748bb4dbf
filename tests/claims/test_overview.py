"""The overview of the paper, from made-up results."""

import re

import pytest

from properties import OUTLINE
from semo_verify import InputError, claim
from semo_verify.claims.ledger import Evidence, Ledger, Result
from semo_verify.claims.outline import Outline
from semo_verify.claims.text import ledger_lines
from semo_verify.reporting.page import page

from ..judging import QUICKLY
from ..test_planted import all_claims

PAPER = Outline.read(OUTLINE)


def made_up(changes=()):
    """Every claim of the paper as declared, but for `changes`, where None drops one."""

    def declared(c):
        return "refuted" if c.erratum else "proved"

    verdicts = {c: dict(changes).get(c.id, declared(c)) for c in sorted(all_claims())}
    evidence = [Evidence("proof", "the evidence", True, ("a rule",))]
    return Ledger(Result(c, verdict, evidence) for c, verdict in verdicts.items() if verdict)


def shown(ledger, outline=PAPER, **options):
    lines = ledger_lines(ledger, outline, **options)
    return "\n".join(line.lead + line.head + line.rest for line in lines)


def test_the_outline_agrees_with_the_claims():
    claims, names = {c.id: c for c in all_claims()}, {row.name for row in PAPER.rows}
    assert len(names) == 21 + 4
    assert {id for row in PAPER.rows for id in row.claims} <= claims.keys()
    assert {name for row in PAPER.rows for name in row.cites} <= names
    assert PAPER.findings.keys() == {id for id, c in claims.items() if c.erratum}
    assert all(claims[id].finding for id in PAPER.findings)


@pytest.mark.parametrize("columns", [80, 200])
def test_the_whole_paper_takes_at_most_70_lines(columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = shown(made_up())
    assert len(text.splitlines()) <= 70
    assert max(map(len, text.splitlines())) <= columns
    assert "the evidence" not in text
    assert re.search(r"Lemma 8.7 +refuted +as printed.*\n +proved +as repaired", text)
    assert re.search(r"Theorem 8.1 +proved +as repaired", text)
    assert "(4 false statements, 2 gaps, 7 slips of the pen, 6 experiments)" in " ".join(
        text.split()
    )


@pytest.mark.parametrize(
    ("verdict", "row"),
    [("holds",) * 2, ("refuted",) * 2, ("inconclusive",) * 2, (None, "not run")],
)
def test_a_row_claims_no_more_than_its_weakest_entry(verdict, row):
    ledger = made_up({"lemma-8.7-3": verdict})
    assert re.search(rf"\n +{row} +as repaired", shown(ledger))
    assert f"1 refuted as printed and {row} as repaired" in PAPER.headline(ledger)
    assert PAPER.standings(ledger)["Lemma 8.7"][1].rests_on == []


def test_a_step_is_missing_only_while_the_statement_holds():
    outline = PAPER._replace(rows=[row._replace(missing="a step") for row in PAPER.rows])
    assert "missing in our proof" not in shown(made_up(), outline)
    assert shown(made_up({"lemma-8.5": "holds"}), outline).count("missing in our proof") == 1


def test_an_unexpected_verdict_is_shown_in_full_and_is_no_finding():
    text = shown(made_up({"figure-3a": "holds", "definition-3.1": "refuted"}))
    assert text.count("the evidence") == 2
    assert "holds figure-3a  (declared an erratum, but not refuted)" in text
    assert "6 slips of the pen, 6 experiments, 1 other)" in " ".join(text.split())


def test_everything_shows_each_entry():
    assert shown(made_up(), everything=True).count("the evidence") == len(all_claims())


def test_the_report_opens_with_the_rows_and_unfolds_only_the_unexpected():
    ledger = made_up({"lemma-4.4": "inconclusive"})
    html = page(ledger, PAPER, title="", command="", facts={})
    table = html[html.index("<table") : html.index("</table>")]
    names = re.findall(r'<th scope="row">([^<]+)', table)
    assert names == list(dict.fromkeys(row.name for row in PAPER.rows))
    assert "a rule" in table
    assert "$" not in table
    assert table.count("<math>") >= "".join(row.says for row in PAPER.rows).count("$") / 2
    assert html.count("<details open>") == 1


def test_an_erratum_stays_a_boolean_beside_its_kind():
    entries = (Result(claim("a", "b", erratum=x).args[0]).as_dict() for x in (False, True, "gap"))
    pairs = [(entry["erratum"], entry["finding"]) for entry in entries]
    assert pairs == [(False, None), (True, None), (True, "gap")]
    with pytest.raises(InputError, match="false, gap, slip, experiment"):
        claim("a", "b", erratum="typo")


SMALL_PAPER = {
    "__init__.py": "from pathlib import Path\n"
    "IS_THE_PAPERS, OUTLINE = True, Path(__file__).with_name('outline.toml')",
    "outline.toml": "findings = {}\nrows = [{name = 'Lemma 1', claims = ['a'], says = 'words'},"
    "{name = 'Lemma 2', claims = ['b'], says = 'more'}]",
    "test_it.py": "from semo_verify import claim\n"
    "@claim('a', 'A.')\ndef test_a(): assert abs(1)\n"
    "@claim('b', 'B.')\ndef test_b(): assert abs(1)",
}


def test_only_a_whole_run_has_the_overview(tmp_path, monkeypatch, capsys):
    (tmp_path / "small_paper").mkdir()
    for name, text in SMALL_PAPER.items():
        (tmp_path / "small_paper" / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def is_overview(options):
        assert pytest.main(["-p", "semo_verify.claims.plugin", *QUICKLY, *options.split()]) == 0
        out = capsys.readouterr().out
        assert ("Lemma 1  holds  words" in out) != ("holds a" in out)
        return "Lemma 1" in out

    assert is_overview("")
    assert is_overview("-p xdist.plugin -n 1")
    assert not any(map(is_overview, ["-v", "-k test", "small_paper/test_it.py::test_a"]))
    (tmp_path / "test_not_the_papers.py").write_text(
        "from semo_verify import claim\n@claim('c', 'C.')\ndef test_c(): assert abs(1)"
    )
    assert not is_overview("")
