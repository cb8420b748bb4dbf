"""Your own problem is a function of a tuple of bits.

semo-verify exact --algorithm gsemo --problem examples/new_problem.py:ones_against_zeros -n 4
"""


def ones_against_zeros(bits):
    """Leading ones, against zeros anywhere."""
    return (*bits, 0).index(0), bits.count(0)


# Optional. Without it the front is found by trying every string, which stops at n = 18.
ones_against_zeros.front = lambda n: [(i, n - i) for i in range(n + 1)]
