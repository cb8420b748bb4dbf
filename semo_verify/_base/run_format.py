"""What the writer and the reader of run files agree on."""

FORMAT = 2
# A file has the first format that can describe its runs. The second has further columns.
FIRST_FORMAT = 1
OUTCOMES = "finished", "stagnated", "unfinished"
