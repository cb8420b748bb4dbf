"""True statements of the kind that runtime analyses use daily: `statement | premises`."""

# ruff: noqa: E501

import re

import sympy

SYMBOLS = {name: sympy.Symbol(name, integer=True) for name in "nmkij"}
SYMBOLS |= {name: sympy.Symbol(name, real=True) for name in "xypqtc"}

ROUTINE = """
1 + x <= exp(x) |
1 + x < exp(x) | x > 0
exp(x) <= 1/(1 - x) | x < 1
exp(-x) <= 1 - x/2 | x >= 0; x <= 1
exp(x) <= 1 + x + x**2 | x <= 1
exp(x) >= 1 + x + x**2/2 | x >= 0
exp(-x) <= 1 - x + x**2/2 | x >= 0
exp(x) <= 1 + 2*x | x >= 0; x <= 1
exp(x/(1 + x)) <= 1 + x | x > -1
1 - exp(-x) >= x/(1 + x) | x >= 0
1 - exp(-x) >= (1 - 1/E)*x | x >= 0; x <= 1
1 - x >= exp(-2*x) | x >= 0; x <= 1/2
1 - x >= exp(-x - x**2) | x >= 0; x <= 1/2
1 - x >= 4**(-x) | x >= 0; x <= 1/2
x*exp(-x) <= 1/E |
x**2*exp(-x) <= 4/E**2 | x >= 0
cosh(x) <= exp(x**2/2) |
log(1 + x) <= x | x > -1
log(1 + x) >= x - x**2/2 | x >= 0
log(1 + x) >= x/2 | x >= 0; x <= 1
log(1 + x) <= x - x**2/2 + x**3/3 | x > -1
log(1 - p) >= -2*p | p > 0; p <= 1/2
log(x) <= sqrt(x) | x > 0
log(n) <= n/E | n >= 1
log(n)**2 <= n | n >= 1
x*log(x) >= -1/E | x > 0
log(n + 1) - log(n) <= 1/n | n >= 1
log(n + 1) <= 2*log(n) | n >= 2
log(log(n)) <= log(n)/2 | n >= 2
log(n, 2) <= n - 1 | n >= 2
n**(1/n) <= 2 | n >= 1
(1 + x)**n >= 1 + n*x | x >= -1; n >= 1
(1 - p)**n >= 1 - n*p | p >= 0; p <= 1; n >= 0
(1 - p)**n <= exp(-p*n) | p > 0; p < 1; n >= 1
(1 - p)**n <= 1/(1 + n*p) | p >= 0; p <= 1; n >= 1
1 - (1 - p)**n >= p*n/(1 + p*n) | p > 0; p < 1; n >= 1
1 - (1 - p)**n >= Min(1, p*n)/2 | p > 0; p < 1; n >= 1
(1 - p)**n <= 1 - n*p + n*(n - 1)*p**2/2 | p >= 0; p <= 1; n >= 1
(1 + x)**t <= 1 + t*x | x >= 0; t >= 0; t <= 1
(1 - 1/n)**n >= 1/4 | n >= 2
(1 - 1/n)**n <= 1/E | n >= 1
(1 - 1/n)**(n - 1) >= 1/E | n >= 2
(1 - 1/n)**n >= 1/(2*E) | n >= 2
(1 - 1/n)**n >= (1 - 1/n)/E | n >= 2
(1 - 1/n)**(n - k) >= 1/E | n >= 2; k >= 1; k <= n
(1 - 1/n)**(n/2) >= 1/2 | n >= 2
(1 - 1/n)**(c*n*log(n)) <= n**(-c) | n >= 2; c > 0
(1 - c/n)**n <= exp(-c) | c > 0; n > c
(1 - 2/n)**(n - 1) >= 1/9 | n >= 3
(1 - 1/(n + 1))**(n + 1) >= (1 - 1/n)**n | n >= 2
(1 + 1/n)**n < E | n >= 1
(1 + 1/n)**(n + 1) > E | n >= 1
(1 + 1/n)**n >= 2 | n >= 1
(1 + x/n)**n <= exp(x) | n >= 1; x >= 0
n*(1 - 1/(E*n))**(E*n*log(n)) <= 1 | n >= 1
k/n*(1 - 1/n)**(n - 1) >= k/(E*n) | n >= 2; k >= 1
binomial(n, k) <= (E*n/k)**k | k >= 1; k <= n
binomial(n, k) >= (n/k)**k | k >= 1; k <= n
binomial(n, k) <= n**k | n >= 1; k >= 0; k <= n
binomial(n, k) <= n**k/factorial(k) | n >= 1; k >= 0; k <= n
binomial(n, k) <= 2**n | k >= 0; k <= n
binomial(n, k) == binomial(n, n - k) | k >= 0; k <= n
k*binomial(n, k) == n*binomial(n - 1, k - 1) | k >= 1; k <= n
binomial(n, k) + binomial(n, k + 1) == binomial(n + 1, k + 1) | k >= 0; n >= 0
binomial(n, 2) <= n**2/2 | n >= 0
binomial(n, 2)/n**2*(1 - 1/n)**(n - 2) >= 1/(2*E) | n >= 2
binomial(n, k)*n**(-k)*(1 - 1/n)**(n - k) <= 1/factorial(k) | n >= 2; k >= 1; k <= n
binomial(n, k)*p**k*(1 - p)**(n - k) <= 1 | k >= 0; k <= n; p > 0; p < 1
binomial(2*n, n) >= 4**n/(2*n + 1) | n >= 0
binomial(2*n, n) >= 4**n/(2*sqrt(n)) | n >= 1
binomial(2*n, n) <= 4**n/sqrt(pi*n) | n >= 1
binomial(2*n, n) >= 2**n | n >= 0
binomial(n, k)*factorial(k)*factorial(n - k) == factorial(n) | k >= 0; k <= n
factorial(n) >= (n/E)**n | n >= 1
factorial(n) >= sqrt(2*pi*n)*(n/E)**n | n >= 1
factorial(n) <= E*sqrt(n)*(n/E)**n | n >= 1
factorial(n) <= E*n*(n/E)**n | n >= 1
factorial(n) <= n**n | n >= 1
factorial(n) >= 2**(n - 1) | n >= 1
factorial(n) >= 2**n | n >= 4
factorial(n) >= (n/2)**(n/2) | n >= 1
log(factorial(n)) >= n*log(n) - n | n >= 1
harmonic(n) >= log(n) | n >= 1
harmonic(n) >= log(n + 1) | n >= 0
harmonic(n) <= log(n) + 1 | n >= 1
harmonic(n) >= log(n) + 1/2 | n >= 1
harmonic(n) <= 2*sqrt(n) | n >= 1
harmonic(2*n) - harmonic(n) >= 1/2 | n >= 1
harmonic(2*n) - harmonic(n) <= log(2) | n >= 1
harmonic(n) - harmonic(m) <= log(n/m) | m >= 1; m <= n
harmonic(2**k) >= 1 + k/2 | k >= 0
Sum(n/i, (i, 1, n)) <= n*(log(n) + 1) | n >= 1
Sum(E*n/(n - i), (i, 0, n - 1)) == E*n*harmonic(n) | n >= 1
Sum(1/(i*(n - i)), (i, 1, n - 1)) == 2*harmonic(n - 1)/n | n >= 2
Sum(1/i, (i, k + 1, n)) <= log(n/k) | k >= 1; k <= n
Sum(1/(2*i - 1), (i, 1, n)) <= 1 + log(n)/2 + 1/2 | n >= 1
Sum(1/i**2, (i, 1, n)) <= 2 - 1/n | n >= 1
Sum(1/i**2, (i, 1, n)) <= 2 | n >= 1
Sum(1/i**2, (i, 1, n)) <= pi**2/6 | n >= 1
Sum(1/i**3, (i, 1, n)) <= 3/2 | n >= 1
Sum(i**(-3/2), (i, 1, n)) <= 3 | n >= 1
Sum(1/sqrt(i), (i, 1, n)) <= 2*sqrt(n) | n >= 1
Sum(1/sqrt(i), (i, 1, n)) >= sqrt(n) | n >= 1
Sum(1/(i*(i + 1)), (i, 1, n)) == n/(n + 1) | n >= 0
Sum(log(i), (i, 1, n)) <= n*log(n) | n >= 1
Sum(log(i), (i, 1, n)) == log(factorial(n)) | n >= 1
Sum(harmonic(i), (i, 1, n)) == (n + 1)*harmonic(n) - n | n >= 1
Sum(i**2, (i, 1, n)) == n*(n + 1)*(2*n + 1)/6 | n >= 0
Sum(i**k, (i, 1, n)) <= n**(k + 1) | n >= 1; k >= 0
Sum(q**i, (i, 0, n)) <= 1/(1 - q) | q > 0; q < 1; n >= 0
Sum(q**i, (i, 0, n)) == (1 - q**(n + 1))/(1 - q) | Ne(q, 1); n >= 0
Sum(2**i, (i, 0, n)) < 2**(n + 1) | n >= 0
Sum(i/2**i, (i, 1, n)) <= 2 | n >= 1
Sum(i*q**i, (i, 1, n)) <= q/(1 - q)**2 | q > 0; q < 1; n >= 1
Sum(n**(-i), (i, 1, k)) <= 1/(n - 1) | n >= 2; k >= 1
Sum((1 - 1/n)**i, (i, 0, m)) <= n | n >= 2; m >= 0
Sum(1/factorial(i), (i, 0, n)) <= E | n >= 0
Sum(q**i, (i, 0, oo)) == 1/(1 - q) | q > 0; q < 1
Sum(i*p*(1 - p)**(i - 1), (i, 1, oo)) == 1/p | p > 0; p < 1
Sum(2**(-i), (i, k, oo)) == 2**(1 - k) | k >= 0
Sum(binomial(n, i), (i, 0, n)) == 2**n | n >= 0
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, 0, n)) == 1 | n >= 0; p > 0; p < 1
Sum(i*binomial(n, i)*p**i*(1 - p)**(n - i), (i, 0, n)) == n*p | n >= 1; p > 0; p < 1
Sum(binomial(i, k), (i, k, n)) == binomial(n + 1, k + 1) | k >= 0; n >= k
Sum(Sum(1, (j, 1, i)), (i, 1, n)) == n*(n + 1)/2 | n >= 0
Product(1 + 1/i, (i, 1, n)) == n + 1 | n >= 1
Product(1 - 1/i**2, (i, 2, n)) >= 1/2 | n >= 2
floor(n/2) <= n/2 | n >= 0
floor(n/2) + ceiling(n/2) == n |
floor(n/2) >= n/3 | n >= 2
floor(n/2)*ceiling(n/2) <= n**2/4 | n >= 0
ceiling(n/k) <= (n + k - 1)/k | n >= 0; k >= 1
floor(x) >= x/2 | x >= 1
floor(x) + floor(y) <= floor(x + y) |
2**ceiling(log(n, 2)) >= n | n >= 1
2**ceiling(log(n, 2)) < 2*n | n >= 1
floor(sqrt(n))**2 <= n | n >= 0
(1 - 1/n)**floor(n/2) >= 1/2 | n >= 2
exp(x)/(1 + x)**(1 + x) <= exp(-x**2/3) | x > 0; x <= 1
exp(x)/(1 + x)**(1 + x) <= exp(-x**2/(2 + x)) | x >= 0
exp(x)/(1 + x)**(1 + x) <= exp(-x/3) | x >= 1
exp(-x)/(1 - x)**(1 - x) <= exp(-x**2/2) | x > 0; x < 1
(1 + x)*log(1 + x) - x >= x**2/(2 + 2*x/3) | x >= 0
(exp(x)/(1 + x)**(1 + x))**c <= exp(-c*x**2/3) | x > 0; x <= 1; c > 0
1 - p + p*exp(t) <= exp(p*(exp(t) - 1)) | p >= 0; p <= 1
exp(t*x) <= 1 - x + x*exp(t) | x >= 0; x <= 1
(E*c/x)**x <= 2**(-x) | c > 0; x >= 2*E*c
p*log(p/q) + (1 - p)*log((1 - p)/(1 - q)) >= 0 | p > 0; p < 1; q > 0; q < 1
p*log(p/q) + (1 - p)*log((1 - p)/(1 - q)) >= 2*(p - q)**2 | p > 0; p < 1; q > 0; q < 1
-p*log(p) - (1 - p)*log(1 - p) <= log(2) | p > 0; p < 1
2**n >= n + 1 | n >= 0
2**n >= n**2 | n >= 4
2**n >= n**3 | n >= 10
3**n >= n*2**n/2 | n >= 0
n**2 >= 100*n | n >= 100
p*(1 - p) <= p | p > 0; p < 1/2
k*(n - k) >= n - 1 | k >= 1; k <= n - 1
sqrt(n + 1) - sqrt(n) <= 1/(2*sqrt(n)) | n >= 1
sqrt(x*y) <= (x + y)/2 | x >= 0; y >= 0
sqrt(x + y) <= sqrt(x) + sqrt(y) | x >= 0; y >= 0
(-1)**(2*n + 1)*n <= 0 | n >= 0
""".strip().splitlines()

SUMS = """
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, k, n)) <= binomial(n, k)*p**k | p > 0; p < 1; k >= 0; k <= n
Sum(binomial(n, i), (i, 0, k)) <= (E*n/k)**k | k >= 1; k <= n
Product((k - i)/(E*n), (i, 0, k - 1)) >= (k/(E**2*n))**k | k >= 1; n >= k
1 - (1 - p/m)**m >= (1 - 1/E)*p | p >= 0; p <= 1; m >= 1
Sum(binomial(n, i), (i, 0, k)) <= (n + 1)**k | k >= 0; k <= n
Sum(binomial(n, i), (i, 0, k)) <= 2**n | k >= 0; k <= n
Sum(binomial(n, i), (i, 0, k)) <= binomial(n, k)*(n - k + 1)/(n - 2*k + 1) | k >= 0; 2*k <= n
Sum(binomial(n, i), (i, 0, k)) <= (k + 1)*binomial(n, k) | k >= 0; 2*k <= n
Sum(binomial(n, i)*n**(-i)*(1 - 1/n)**(n - i), (i, k, n)) <= 1/factorial(k) | n >= 2; k >= 1; k <= n
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, k, n)) <= (E*n*p/k)**k | p > 0; p < 1; k >= 1; k <= n
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, 1, n)) == 1 - (1 - p)**n | p > 0; p < 1; n >= 1
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, 2, n)) <= n**2*p**2/2 | p > 0; p < 1; n >= 2
Sum(i**2*binomial(n, i)*p**i*(1 - p)**(n - i), (i, 0, n)) == n*p*(1 - p) + n**2*p**2 | p > 0; p < 1; n >= 2
Sum(i*binomial(n, i), (i, 1, n)) == n*2**(n - 1) | n >= 1
Sum(binomial(n, i)/(i + 1), (i, 0, n)) == (2**(n + 1) - 1)/(n + 1) | n >= 0
Sum(binomial(n, i)*p**i*(1 - p)**(n - i)/(i + 1), (i, 0, n)) <= 1/((n + 1)*p) | p > 0; p < 1; n >= 0
Sum(binomial(m, i)*binomial(n, k - i), (i, 0, k)) == binomial(m + n, k) | k >= 0; m >= k; n >= k
Sum(binomial(n, i)**2, (i, 0, n)) == binomial(2*n, n) | n >= 0
Sum(binomial(k + i, i), (i, 0, n)) == binomial(n + k + 1, n) | k >= 0; n >= 0
Sum(1/binomial(n, i), (i, 0, n)) <= 3 | n >= 1
Sum(1/binomial(i, k), (i, k, n)) <= k/(k - 1) | k >= 2; n >= k
Sum(binomial(n, i)/n**i, (i, 0, k)) <= E | n >= 1; k >= 0; k <= n
Sum(1/factorial(i), (i, k, n)) <= 2/factorial(k) | k >= 1; n >= k
Sum(binomial(n, i)*x**i, (i, 0, k)) <= exp(n*x) | x > 0; k >= 0; k <= n
Product(1 - i/n, (i, 0, k - 1)) <= exp(-k*(k - 1)/(2*n)) | k >= 1; k <= n
Product(1 - i/n, (i, 0, k - 1)) >= 1 - k*(k - 1)/(2*n) | k >= 1; k <= n
Product(n - i, (i, 0, k - 1)) == factorial(n)/factorial(n - k) | k >= 0; k <= n
Product((k - i)/(n - i), (i, 0, k - 1)) == 1/binomial(n, k) | k >= 1; k <= n
Product((m - i)/(n - i), (i, 0, k - 1)) <= (m/n)**k | k >= 1; k <= m; m <= n
Product(1 - 2**(-i), (i, 1, n)) >= 1/4 | n >= 1
1 - (1 - 1/(E*n))**m >= m/(2*E*n) | m >= 1; n >= m
1 - (1 - p)**m >= (1 - 1/E)*Min(1, p*m) | p >= 0; p <= 1; m >= 1
Sum(binomial(2*n + 1, i), (i, 0, n)) == 4**n | n >= 0
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, k, n)) <= binomial(n, k)*p**k | p >= 0; p <= 1; k >= 0; k <= n
Sum(binomial(m, i)*binomial(n, k - i), (i, 0, k)) == binomial(m + n, k) | k >= 0; m >= 0; n >= 0
Sum(i**2*binomial(n, i)*p**i*(1 - p)**(n - i), (i, 0, n)) <= n*p + n**2*p**2 | p >= 0; p <= 1; n >= 1
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, k, n)) >= binomial(n, k)*p**k*(1 - p)**(n - k) | p > 0; p < 1; k >= 0; k <= n
Sum((-1)**i*binomial(n, i), (i, 0, k)) == (-1)**k*binomial(n - 1, k) | n >= 1; k >= 0; k < n
Sum(binomial(n, i)*n**(-i)*(1 - 1/n)**(n - i), (i, 0, k)) >= 1 - 1/factorial(k + 1) | n >= 2; k >= 0; k < n
Sum(1/binomial(n, i), (i, 0, n)) <= 2 + 4/n | n >= 1
Sum(1/binomial(n, i), (i, 1, k)) <= 2/n | k >= 1; 2*k <= n
Sum(binomial(i, k), (i, 0, n)) == binomial(n + 1, k + 1) | k >= 0; n >= 0
Sum(i*binomial(n, i)**2, (i, 0, n)) == n*binomial(2*n - 1, n - 1) | n >= 1
Sum(binomial(n + i, i)/2**i, (i, 0, n)) == 2**n | n >= 0
Sum(binomial(n, i), (i, 0, k)) <= n**k + 1 | k >= 0; k <= n; n >= 1
Sum(binomial(n, i)*(k/n)**i, (i, 0, k)) <= E**k | k >= 1; k <= n
Sum(i*binomial(n, i)*p**i*(1 - p)**(n - i), (i, k, n)) <= k*binomial(n, k)*p**k | p > 0; p < 1; k >= 1; k <= n
Sum(i*binomial(n, i), (i, 0, k)) <= n*2**(n - 1) | k >= 0; k <= n; n >= 1
Sum(i/factorial(i), (i, 0, n)) <= E | n >= 0
Product(1 - p/i, (i, 1, n)) <= (n + 1)**(-p) | p > 0; p < 1; n >= 1
Product(1 - 1/(i + 1), (i, k, n)) == k/(n + 1) | k >= 1; n >= k
Product((k - i)/n*(1 - 1/n)**(n - 1), (i, 0, k - 1)) >= factorial(k)/(E*n)**k | k >= 1; n >= 2; k <= n
Product(1 - i/n, (i, 1, k)) >= exp(-k*(k + 1)/n) | k >= 1; 2*k <= n
Product((n - i)/(k - i), (i, 0, k - 1)) >= (n/k)**k | k >= 1; k <= n
factorial(n)/factorial(n - k) >= (n - k + 1)**k | k >= 0; k <= n
factorial(n)/(factorial(n - k)*n**k) <= exp(-k*(k - 1)/(2*n)) | k >= 1; k <= n
1 - (1 - p)**m >= m*p/2 | p >= 0; m >= 1; m*p <= 1
1 - (1 - 1/(E*n))**n >= 1/4 | n >= 1
(1 - p/m)**m >= 1 - p | p >= 0; p <= 1; m >= 1
1 - (1 - p)**ceiling(1/p) >= 1 - 1/E | p > 0; p <= 1
Sum(Piecewise((1, i<=3), (0, True)), (i, 1, n)) == Min(3, n) | n >= 0
Sum(Piecewise((i, Eq(i, k)), (0, True)), (i, 1, n)) == k | k >= 1; k <= n
Sum(Piecewise((1/i**2, 2*i<n), (0, True)), (i, 1, n)) <= 2 | n >= 1
Sum(Max(0, 5 - i), (i, 1, n)) <= 10 | n >= 1
""".strip().splitlines()
"""Binomial sums, products of chances, amplification, and sums with a cut-off."""

NEAR_MISSES = """
Sum(binomial(n, i)*p**i*(1 - p)**(n - i), (i, k, n)) <= binomial(n, k)*p**k*(1 - p) | p > 0; p < 1; k >= 0; k <= n
Sum(binomial(n, i), (i, 0, k)) <= (n/k)**k | k >= 1; k <= n
Sum(binomial(n, i), (i, 0, k)) <= n**k | k >= 1; k <= n
Sum(binomial(n, i), (i, 0, k)) < 2**n | k >= 0; k <= n
Sum(i*binomial(n, i), (i, 2, n)) == n*2**(n - 1) | n >= 1
Sum(binomial(n, i)/(i + 1), (i, 0, n)) == 2**(n + 1)/(n + 1) | n >= 0
Sum(binomial(m, i)*binomial(n, k - i), (i, 1, k)) == binomial(m + n, k) | k >= 0; m >= 0; n >= 0
Sum(binomial(i, k), (i, 0, n)) == binomial(n + 1, k) | k >= 0; n >= 0
Sum(1/binomial(n, i), (i, 0, n)) <= 5/2 | n >= 1
Sum(1/factorial(i), (i, k, n)) <= 2/factorial(k) | k >= 0; n >= k
Product((k - i)/(E*n), (i, 0, k - 1)) >= (k/(E*n))**k | k >= 1; n >= k
Product(1 - 2**(-i), (i, 1, n)) >= 3/10 | n >= 1
factorial(n)/factorial(n - k) >= (n - k + 2)**k | k >= 0; k <= n
1 - (1 - p/m)**m >= (1 - 1/E)*p | p >= 0; p <= 2; m >= 1
1 - (1 - p/m)**m >= 2*p/3 | p >= 0; p <= 1; m >= 1
Sum(Piecewise((1, i<3), (0, True)), (i, 1, n)) == Min(3, n) | n >= 0
Sum(Max(0, 5 - i), (i, 1, n)) < 10 | n >= 1
""".strip().splitlines()
"""False twins of some of those."""


def parsed(line):
    """The arguments of `prove_step`, after its label."""
    statement, premises = line.split("|")
    left, relation, right = re.split(r" (==|<=|>=|<|>) ", statement)
    read = [sympy.sympify(x, SYMBOLS) for x in (left, right, *premises.split(";")) if x.strip()]
    return read[0], relation, *read[1:]
