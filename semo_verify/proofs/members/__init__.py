"""Statements about a few members of any population."""
