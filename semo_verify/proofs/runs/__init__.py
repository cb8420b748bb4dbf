"""Theorems about whole runs, for every n."""
