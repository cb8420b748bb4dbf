"""All that must be right for `proved` to mean true. docs/kernel.md is its guide.

Nothing here searches for a proof, and nothing outside can make a `Theorem`.
"""
