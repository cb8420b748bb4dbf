"""Problems of block counts, one of each kind that `bound` is meant for."""

from semo_verify import count_problem


def in_blocks(blocks):
    def decorate(fitness):
        fitness.blocks = blocks
        return count_problem(fitness)

    return decorate


halves = in_blocks(lambda n: (n // 2, n - n // 2))
thirds = in_blocks(lambda n: (n // 3, n // 3, n // 3))


@count_problem
def weighted(n, x):
    return 3 * x + 1, 2 * (n - x)


@count_problem
def squares(n, x):
    return x * x, (n - x) ** 2


@count_problem
def parabola(n, x):
    return x, x * (n - x)


@count_problem
def hole(n, x):
    return (0, 0) if n // 2 - 1 <= x <= n // 2 + 1 else (x + 1, n - x + 1)


@count_problem
def comb(n, x):
    return (0, 0) if x % 2 else (x + 1, n - x + 1)


@count_problem
def stairs(n, x):
    return x // 3, (n - x) // 3


@count_problem
def lopsided(n, x):
    return (n - x if n - 3 < x < n else x + 3), (x if 0 < x < 2 else n - x + 2)


@count_problem
def growing_gap(n, x):
    return (0, 0) if n - n // 4 < x < n else (x + 1, n - x + 1)


@count_problem
def growing_hole(n, x):
    return (0, 0) if n < 3 * x < 2 * n else (x + 1, n - x + 1)


@count_problem
def plateau(n, x):
    x = n - 3 if n - 3 < x < n else x
    return x, n - x


@count_problem
def trap(n, x):
    return (n + 1 if x == 0 else x), (n + 1 if x == 0 else n - x)


@count_problem
def middle(n, x):
    return -abs(x - n // 4), -abs(x - 3 * n // 4)


@count_problem
def three_aims(n, x):
    return x, n - x, x % 2


@halves
def shared(n, a, b):
    return 2 * a + b, a + 3 * (n - b)


@halves
def products(n, a, b):
    return (a + 1) * (b + 1), (a + 1) * (n - b + 1)


@halves
def corner(n, a, b):
    return 2 * a + b, 2 * n - a - 2 * b


@halves
def diagonal(n, a, b):
    return a + b, n - a - b


@halves
def three_of_two(n, a, b):
    return n - a - b, a, b


@halves
def shared_jump(n, a, b):
    length = n - n // 2
    return a + (length - b if length - 2 < b < length else b + 2), a + length - b


@thirds
def two_shared(n, a, b, c):
    return a + b - c, a - b - 2 * c
