"""Questions that combine several engines: audits, comparisons, the paper's tables."""
