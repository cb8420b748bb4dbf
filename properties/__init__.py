"""The paper's claims about populations and simulated runs, in the order of its sections."""

from pathlib import Path

IS_THE_PAPERS = True  # So `--measure` and `--selector` run only the `general` claims here.
OUTLINE = Path(__file__).with_name("outline.toml")  # Of the whole paper, `exact` included.
