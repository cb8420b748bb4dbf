"""The paper's claims about expected times, in the order of its sections."""

IS_THE_PAPERS = True  # So `--measure` and `--selector` run only the `general` claims here.
