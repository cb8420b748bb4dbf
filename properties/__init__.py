"""The paper's claims about populations and simulated runs, in the order of its sections."""

IS_THE_PAPERS = True  # So `--measure` and `--selector` run only the `general` claims here.
