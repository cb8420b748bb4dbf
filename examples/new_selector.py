"""A new selector, beside two of the paper's and the best possible choice of parents.

python examples/new_selector.py
semo-verify check --selector examples/new_selector.py:cubic
"""

from fractions import Fraction

from semo_verify import Setting, compare


def cubic(scores):
    """A steeper power law. Tied members share the weight of the best of their ranks."""
    ranks = [1 + sum(other > score for other in scores) for score in scores]
    return [
        Fraction(1, rank**3 * scores.count(score))
        for rank, score in zip(ranks, scores, strict=True)
    ]


if __name__ == "__main__":
    selectors = "power-law", "tournament", cubic
    settings = [Setting("gsemo", "oneminmax", n, selector=s) for n in (4, 8) for s in selectors]
    comparison = compare(settings, exact=False)
    print(comparison, comparison.ratios(), sep="\n\n")
