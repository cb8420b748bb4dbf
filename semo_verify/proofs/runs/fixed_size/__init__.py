"""Theorems about SMS-EMOA and NSGA-II: which sizes are safe, and how long a run then takes."""
