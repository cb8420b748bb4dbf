from contextlib import contextmanager

from semo_verify._base.progress import listening
from semo_verify.claims.runner import run_claims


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
