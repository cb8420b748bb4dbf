"""Lemmas about runs, derived from the kernel's rules. A fault here can only lose a proof."""
