"""The objects of the paper, in plain and exact Python."""
