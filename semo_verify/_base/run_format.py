"""What the writer and the reader of run files agree on."""

FORMAT = 1
OUTCOMES = "finished", "stagnated", "unfinished"
