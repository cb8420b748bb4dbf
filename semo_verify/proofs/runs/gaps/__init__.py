"""Gaps on the front of LOTZ, when only the ends breed and mutation can jump (Section 8.1)."""
