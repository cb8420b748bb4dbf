"""Theorems about any problem of block counts: small cases suggest an argument for every n."""
