"""Lemmas about runs, derived from the kernel's rules.

A fault in a derivation can only lose a proof. The meanings of the words in line.py must be right.
"""
