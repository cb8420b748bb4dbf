import re
import sys
from contextlib import contextmanager

from semo_verify._base.progress import listening, task
from semo_verify.claims.runner import run_claims
from semo_verify.reporting import terminal
from semo_verify.studies import safety

from ..simulation.test_faults import wait_until


def test_check_has_one_task_at_a_time(tmp_path):
    source = "import semo_verify\n@semo_verify.claim('a', 'b')\ndef test_a(): assert abs(1)"
    (tmp_path / "one_task.py").write_text(source)
    events = []

    @contextmanager
    def listener(label, total):
        events.append(total)
        yield events.append
        events.append("closed")

    with listening(listener):
        run_claims([tmp_path / "one_task.py"], None, {}, 1)
    assert events == [None, "closed", 1, 1, "closed"]


def test_long_work_is_named_where_there_is_no_terminal(command, monkeypatch):
    def search(setting):
        with task("trying sizes") as next_size:
            next_size(1200)
            with task("trying pools", 5) as next_pool:
                next_pool(2)
                wait_until(lambda: sys.stderr.getvalue().count("2 of 5") > 1)
        return 21

    monkeypatch.setattr(safety, "least_safe_size", search)
    monkeypatch.setattr(terminal, "_SECONDS_BEFORE_NOTES", 0)
    monkeypatch.setattr(terminal, "_SECONDS_BETWEEN_NOTES", 0.01)
    done = command("survival crowding -n 5 --json")
    assert (done.status, done.json["size"]) == (0, 21)
    note = r"^note: after \d+ s, still trying sizes \(1,200\), trying pools \(2 of 5\)$"
    assert re.search(note, done.err, re.M)


def test_short_work_leaves_no_note(capsys):
    with terminal.showing_progress(), task("trying sizes"):
        pass
    assert capsys.readouterr() == ("", "")
