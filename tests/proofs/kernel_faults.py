"""Faults to plant in the kernel, each with an exercise that it turns into a false theorem.

A line `[file]` names a file. A fault is `right source => wrong source`, and the indented lines
after it are an expression in the names of the kernel and of `exercises.py`.
"""

import re
from typing import NamedTuple

TABLE = """
[theorem]
shown.conclusion is not goal => False
    discharge(deduce((x > 1,), x > 0), (), lambda given, goal: deduce(given, TRUE))
not set(shown.premises) <= set(conjuncts(all_of(given))) => False
    discharge(deduce((x > 1,), x > 0), (), lambda given, goal: deduce((goal,), goal))

[rules]
any(type(part) is not Theorem for part in parts) => False
    instance(forged_by_the_kernel(x > 0), {})
FACTS.get(schema.__name__) is not schema => False
    textbook(lambda x: (x > 0,), x)
_theorem(schema.__name__, premises, => _theorem(schema.__name__, premises[1:],
    textbook(log_rises, x, y)
(x.is_whole and not v.is_whole) => False
    instance(deduce((n > 0,), n >= 1), {n: x})
x.op != "variable" or => False or
    instance(textbook(log_rises, x, y), {log(x): y})
substitute(premise, values) for => premise for
    instance(deduce((x > 1,), x > 0), {x: y})
for premise in theorem.premises if premise not in given => for premise in theorem.premises[1:]
    discharge(deduce((x > 1,), x > 0), (), show)
e.conclusion.op != "==" => False
    rewrite((), floor(x) >= x, [deduce((), floor(x) <= x, [textbook(floor_bounds, x)])], show)
not set(e.premises) <= set(given) => False
    rewrite((), x >= 1, [deduce((equal(x, 1),), equal(x, 1))], show)
_theorem("logic", given, goal, [*equations => _theorem("logic", (), goal, [*equations
    rewrite((x > 1,), x > 0, [], show)
implies(~condition, equal(choice, otherwise)) => equal(choice, otherwise)
    branches(choose(x > 0, x, y))
a.op != b.op or => False or
    congruence(factorial(n), harmonic(n))
map(equal, a.args, b.args) => map(equal, a.args[:1], b.args)
    congruence(binomial(n, 1), binomial(n, 2))
if p not in given), theorem => if p in given), theorem
    deduce((), x > 0, [deduce((x > 1,), x > 0)])
(*given, *known, ~goal) => (*given, *known, goal)
    deduce((x > 1,), x < 0)
if answer.is_unsatisfiable: => if answer.solution is None or not whole:
    deduce((), x > 0, attempts=[Attempt("cylinders", False, 1)])
.lower().floor() => .lower().ceil()
    evaluate(PI)
.upper().ceil() => .upper().floor()
    evaluate(log(2))
base = need(show, given, substitute(claim, {n: start})) => base = deduce(given, n <= n)
    induction((), n >= 1, n, ZERO, show)
(*given, n >= start), implies => (*given, n > start), implies
    induction((), ~equal(n, 1), n, ZERO, show)
for x in (*given, start)) => for x in [start])
    induction((~equal(n, 0),), ~equal(n, 1), n, ZERO, show)
n.is_whole and start.is_whole => start.is_whole
    induction((), (x <= 0) | (x >= 1), x, ZERO, show)
n.is_whole and start.is_whole => n.is_whole
    induction((), (2 * n <= 1) | (2 * n >= 3), n, ONE / 2, show)

[calculus]
TRUE if is_natural(exponent) else ~equal(base, 0) => TRUE
    rises((), -1 / x, x, ZERO, ONE, show, strictly=False)
start <= t, t <= end => start < t, t < end
    rises((y > 0,), log(x), x, ZERO, y, show, strictly=True)
slope > 0 if strictly else slope >= 0 => slope >= 0
    rises((), y, x, ZERO, ONE, show, strictly=True)
(*given, start < end), conclusion => given, conclusion
    rises((), x, x, ZERO, y, show, strictly=False)
raise NoProof(f"a {f.op} has no derivative") => return ZERO, TRUE
    rises((), -floor(x), x, ZERO, ONE, show, strictly=False)
partials[k] * slopes[k] for => partials[k] for
    rises((), log(2 - x), x, ZERO, ONE, show, strictly=True)
f.args[:k] + f.args[k + 1 :] => f.args[k + 1 :]
    rises((), -x, x, ZERO, ONE, show, strictly=True)
[1 / f.args[0]], f.args[0] > 0 => [1 / f.args[0]], ~equal(f.args[0], 0)
    rises((), -log(x), x, term(-2), -ONE, show, strictly=True)
exponent * base ** (exponent - 1) => base ** (exponent - 1)
    rises((), 1 / x, x, ONE, term(2), show, strictly=True)
f * log(base)] => f]
    rises((), (ONE / 2) ** x, x, ZERO, ONE, believing_truths, strictly=True)

[sums]
low - 1 <= middle, => low - 2 <= middle,
    split(total(ONE, 1, n), k)
middle <= high] => middle <= high + 1]
    split(total(i, 1, n), k)
over(binder, middle + 1, high) => over(binder, middle, high)
    split(bind("product", i, i, 1, n), k)
not middle.is_whole => False
    split(total(i, 1, n), x)
"product" if binder.op == "product" else "sum" => "sum"
    split(bind("product", i, i, 1, n), k)
implies(high < low => implies(high <= low
    short(total(i, 1, n))
int(binder.op == "product") => 0
    short(bind("product", i, i, 1, n))
not offset.is_whole => False
    reindex(total(i, 1, n), x, backwards=False)
(low - offset, high - offset) => (low + offset, high + offset)
    reindex(total(i, 1, n), k, backwards=False)
(offset - high, offset - low) => (offset - low, offset - high)
    reindex(total(i, 1, n), k, backwards=True)
(*given, low - 1 <= high) => given
    telescope((), [(ONE, total(ONE, 1, n))], "==", k, k, show)
at(high) - at(low - 1) => at(high) - at(low)
    telescope((), [(ONE, total(ONE, 1, n))], "<=", k, k, show)
low <= index, index <= high => low < index, index <= high
    telescope((), [(ONE, total(2 - i, 1, n))], "<=", ZERO, k, show)
op not in ("<=", "==") => False
    telescope((), [(ONE, total(ZERO, 1, n))], "<", k, k, show)
s.args[1:] != first.args[1:] => False
    telescope((), [(ONE, total(ONE, 1, n)), (-ONE, total(ONE, 2, n))], "==", ZERO, k, show)
factor > 0) => factor >= 0)
    log_of_factors((), bind("product", i, i, 0, n), show)
body_at(series, end) >= 0 => TRUE
    bounded_series((), bind("series", i, -ONE, 0), ZERO, believing_truths)
over(series, low, end) <= bound => over(series, low, low) <= bound
    bounded_series((), bind("series", i, (ONE / 2) ** i, 0), ONE, believing_truths)
index >= low), body_at => index > low), body_at
    partial_sum((), bind("series", i, (i - 2) / 4**i, 1), ZERO, believing_truths)
(*given, converges(series)), over => given, over
    partial_sum((), bind("series", i, ONE, 0), n, show)
condition & length => length
    known_sum((), bind("series", i, 2**i, 0), "geometric series", [1, 0, 2], believing_truths)
condition & length => condition
    known_sum((), total(binomial(2, i), 0, 1), "binomial theorem", [1, 0, 2, 1, 1],
        believing_truths)
body_at(total, low + index) => body_at(total, index)
    known_sum((), bind("series", i, 1 / (i + 1) ** 2, 1), "inverse squares", [1], show)
[index >= 0] => [index >= 1]
    known_sum((), total(choose(i > 0, 1, 0), 0, 1), "binomial theorem", [1, 0, 1, 1, 1],
    believing_truths)

[statements]
domain(claim) & claim => claim
    step("log(x) <= log(x) |")
conjuncts(all_of(map(assumed, premises))) => (*map(assumed, premises), domain(claim))
    step("1/x**2 > 0 |")

[domains]
(exponent >= 0) | ~equal(base, 0) => (exponent >= -1) | ~equal(base, 0)
    defined("x**n | Eq(n, -1)")
(exponent >= 0) | (base < 0) => (exponent >= 0) | (base <= 0)
    defined("x**y | Eq(y, -1)")
whole(exponent) & => TRUE &
    defined("sqrt(x) |")
equal(base, 0) & (exponent > 0) => equal(base, 0)
    defined("x**y | x >= 0")
lambda x: x > 0 => lambda x: x >= 0
    defined("log(x) | x >= 0")
"factorial": lambda n: whole(n) & => "factorial": lambda n:
    defined("factorial(x) | x >= 0")
"harmonic": lambda n: whole(n) & (n >= 0) => "harmonic": lambda n: whole(n)
    defined("harmonic(n) |")
lambda n, k: whole(k) => lambda n, k: whole(n)
    defined("binomial(n, x) |")
low <= index, => low < index,
    defined("Sum(1/i, (i, 0, n)) |")
index <= limit => index < limit
    defined("Sum(1/(n - i), (i, 0, n)) |")
is_met(condition) | is_met(~condition) => TRUE
    defined("Piecewise((1, log(x)>0), (0, True)) |")
implies(~condition, domain(otherwise)) => implies(condition, domain(otherwise))
    defined("Piecewise((1, x>0), (1/x, True)) |")
*map(domain, x.args[1:]), each => each
    defined("Sum(i, (i, 1, 1/x)) |")
converges(x) if x.op == "series" else TRUE => TRUE
    defined("Sum(1/i, (i, 1, oo)) |")
[*map(domain, x.args), own] => [own]
    defined("exp(1/x) |")
(all_of if formula.op == "and" else any_of) => all_of
    step("x > 0 | Or(x > 0, y > 0)")

[terms]
implies(a, b) & implies(b, a) => implies(a, b)
    in_z3(lambda a, b: (a > 1) == (a > 0))
(is_monomial or op not in _PARTIAL) => (op == "power" or op not in _PARTIAL)
    defined("1/x |")
op == "power" and is_natural(args[1]) => op == "power" and args[1].is_whole
    deduce((n >= 1, 1 / n > 0), floor(1 / n) >= 1, [textbook(floor_bounds, 1 / n)])
args[1].is_whole and args[2].is_whole => args[1].is_whole
    step("Min(n, x) >= 1 | n >= 1; x > 0")
if collected[x] or not x.is_total => if collected[x]
    step("Add(log(x), -log(x), evaluate=False) == 0 |")
coefficient == 0 and all(x.is_total for x in rest) => coefficient == 0
    step("Mul(0, log(x), evaluate=False) == 0 |")
"<=" if self.op == "<" else "<" => self.op
    step("x < 0 | x <= 0")
(any_of if self.op == "and" else all_of) => all_of
    deduce((x > 0,), (x > 0) & (y > 0))
term(math.floor(x.value)) => term(int(x.value))
    step("Sum(1, (i, 1/2, 0)) == 1 |")
return -floor(-x) => return floor(x) + 1
    step("ceiling(x) > x |")
"<": a < b => "<": a <= b
    step("1 < 1 |")
make("index", value=body.depth)}), *limits => make("index", value=0)}), *limits
    step("Sum(Sum(i, (j, 1, 2)), (i, 1, 1)) == 3 |")
return ~premise | conclusion => return premise | conclusion
    deduce((), x > 0, [deduce((x > 1,), x > 0)])

[polynomials]
self.divisors.append(a) => pass
    deduce((), equal(x * (1 / x), 1))
_times(above, b) + _times(a, below) => above + a
    step("1/x + 1/y == 2/(x*y) | x > 0; y > 0")
range(abs(exponent)) => range(min(abs(exponent), 2))
    step("x**3 >= 0 |")
and exponent.is_whole and => and
    step("sqrt(x) == 1 | x > 0")

[smtlib]
is_whole = whole and atom.is_whole => is_whole = whole
    step("x**2 >= x |")
a.is_whole and b.is_whole and => a.is_whole and
    step("n + 1 <= x | n < x")
(a + 1 <= b) | (b + 1 <= a) => (a + 1 <= b)
    step("n <= k | Ne(n, k)")
"false" if op == "<" else "true" => "false"
    step("x*(x + 1) > x**2 + x |")
if a * b > 0 else => if a * b != 0 else
    step("x <= 0 | Eq(x, 1)")
if times % 2: => if times:
    step("x >= 0 | x**2 > 0")
in upper + lower: => in upper:
    step("1/x > 0 | Ne(x, 0)")
f"(or {zero} {negative})" => negative
    step("x*y > 0 | x >= 0; y >= 0")
size if c > 0 else f"(- {size})" => size
    step("x + 1 >= 2 | x >= 0")
if guard == "true": => if guard:
    deduce((), 1 / x**2 >= 0)

[solver]
return Answer(False) => return Answer(True)
    deduce((), x**3 * y + n**3 * x > y * n, attempts=[Attempt("linearising", True, 1e-4)])

[balls]
"<=": (-1, 0) => "<=": (-1,)
    evaluate(total(choose(i <= 1, 1, 0), 1, 2))
int(high.p) + 1) => int(high.p))
    evaluate(total(i, 1, 3))
fmpq(x.op == "product") => fmpq(0)
    evaluate(bind("product", i, i, 1, 3))
if x.is_zero() else => if x.contains(0) or abs(x) < 1e-15 else
    evaluate(E**-40)
base ** (2 - int(exponent.p) % 2) => base
    evaluate(total((-1) ** i, 1, 2))
root ** int(exponent.q) == base => root > 0
    evaluate(2 ** (ONE / 2))
return arb(x).log() => return arb(float(x)).log()
    evaluate(log(1 + ONE / 10**20), 90)
return fmpq(x.floor()) => return fmpq(int(x))
    evaluate(total(floor(i / 2), -1, -1))
arb(n + 1).gamma() => arb(n).gamma()
    evaluate(log(factorial(500)))
arb(n + 1).digamma() => arb(n).digamma()
    evaluate(harmonic(500))
n.q == 1 and n >= 0 => n.q == 1
    evaluate(binomial(-2, 2))
"EulerGamma": arb.const_euler => "EulerGamma": arb.const_e
    evaluate(EULER_GAMMA)

[from_sympy]
(E**x + E**-x) / 2 => (E**x - E**-x) / 2
    step("cosh(x) == sinh(x) |")
a - b * floor(a / b) => a - floor(a / b)
    step("Mod(n, 2) >= 2 | n >= 4")
choose(a <= b, b, a) => choose(a <= b, a, b)
    step("Max(x, y) <= x |")
terms.factorial(x - 1) => terms.factorial(x)
    step("gamma(n) == factorial(n) | n >= 1")
sympy.Gt: Term.__gt__ => sympy.Gt: Term.__ge__
    step("x**2 > 0 |")
x >= 1 if x.is_whole else x > 0 => x >= 1
    step("Symbol('z', positive=True) >= 1 |")
whole((x + 1) / 2) => whole(x / 2)
    step("Symbol('z', odd=True)**2 >= 4 | Symbol('z', odd=True) >= 1")
if is_so else ~_ASSUMPTIONS[name](x) => if is_so else _ASSUMPTIONS[name](x)
    step("Symbol('z', positive=False) > 0 |")
reversed(cases), UNDEFINED => cases, UNDEFINED
    step("Piecewise((1, x>0), (0, True)) == 0 |")
reversed(cases), UNDEFINED => reversed(cases), ZERO
    defined("Piecewise((1, x>0)) |")
choose(n >= 0, total, UNDEFINED) => total
    defined("harmonic(n, 2) |")
bound | {symbol: index} => {symbol: index} | bound
    step("Sum(Sum(i, (i, 1, 2)), (i, 1, 1)) == 2 |")
while name in taken: => while False:
    step("x == Symbol('x') |")

[from_z3]
reduce(Term.__sub__, parts) => reduce(Term.__sub__, parts[::-1])
    in_z3(lambda a, b: z3.Implies(a >= b, b - a >= 0))
Z3_OP_LE: lambda a, b: ~b.below(a) => Z3_OP_LE: Score.below
    in_z3(lambda a, b: z3.Implies(a <= b, a != b))
Z3_OP_TO_INT: floor => Z3_OP_TO_INT: lambda x: x
    in_z3(lambda a, b: z3.ToInt(a) >= a)
"real" if z3.is_real(constant) else "integer" => "integer"
    in_z3(lambda a, b: z3.Implies(a > 0, a >= 1))
combinations(sides, 2) => zip(sides, sides[1:])
    in_z3(lambda a, b: z3.Distinct(a, a + 1, a))

[logic]
if answer.is_unsatisfiable: => if answer.solution is not None:
    by_logic((), x > 0, [], BRIEFLY)
if p not in given), theorem => if p in given), theorem
    by_logic((), x > 0, [deduce((x > 1,), x > 0)], BRIEFLY)
*known, ~goal] => *known, goal]
    by_logic((x > 1,), x < 0, [], BRIEFLY)
implies(all_of(about_x), theorem.conclusion) => theorem.conclusion
    logically(ONE >= 2, generalise(deduce((n > 1,), n >= 2), n))
_theorem("logic", others, => _theorem("logic", (),
    logically(k >= 2, generalise(deduce((k > 1,), (k >= 2) & (n <= n)), n))
formula.op != "every" or not value.is_whole => formula.op != "every"
    logically(FALSE, specialise(every(lambda i: (2 * i < 1) | (2 * i > 1)), ONE / 2))
_theorem("logic", [formula], => _theorem("logic", [],
    logically(n >= 0, specialise(every(lambda i: i >= 0), n))
[exists(lambda i: body_at(chosen, i))] => []
    logically(FALSE, choice(some(lambda i: i < i)))

[quantifiers]
"true" if x.op == "and" else "false" => "false"
    logically(x > 1, given=((x > 0) & (y > 0) | (x > 1),))
(forall ((i => (exists ((i
    logically(FALSE, logically(exists(lambda i: i >= n), specialise(every(lambda i: i < n), n)))
return _call("not", [self._text(x.args[0])]) => return self._text(x.args[0])
    logically(x <= y, given=(~equal(x, x + 1),))
self._alike(x.args[1:]) => self._alike(x.args[:0:-1])
    logically(choose(x > 0, x, 0) <= 0)
return _call("to_int", [self._real(x.args[0])]) => return f"(+ 1 (to_int {self._real(x.args[0])}))"
    logically(floor(x) > x)
[self._text(x.args[0])] * int(x.args[1].value) => [self._text(x.args[0])] * 2
    by_logic((), x**3 >= 0, [], [Attempt("mixed", True, 1)])
for index in sorted(x.indices)] => for index in ()]
    logically(FALSE, logarithms_differ())
self._declared(x, ("Int",) => self._declared(x.op, ("Int",)
    logically(equal(log(x), log(y)))
return "Int" if x.is_whole else "Real" => return "Int"
    logically(log(x) >= 1, given=(log(x) > 0,))
f"(- {size})" if value < 0 else size => size
    logically(x >= 1, given=(x >= -1,))

[counting]
exists(lambda name: every(lambda i: iff( => every(lambda name: every(lambda i: iff(
    logically(n <= 0, *(comprehension(Subset(i, ONE, last, TRUE)) for last in (n, ZERO)))
[exists(subset.has)], conclusion => [], conclusion
    logically(n >= 1, extremal_element(Subset(i, ONE, n, TRUE), i))
subset.at(key, j) <= subset.at(key, i) => subset.at(key, j) < subset.at(key, i)
    logically(n <= 0, extremal_element(Subset(i, ONE, n, TRUE), i))
between(0, subset.at(key, i), limit - 1) => between(0, subset.at(key, i), limit)
    holes(Subset(i, ZERO, ONE, TRUE), [(i, ONE)])
[limit >= 0 for _, limit in keys] => []
    holes(Subset(i, ONE, ZERO, TRUE), [(i, -ONE)])
subset.has(j) & agree, equal(i, j)) => subset.has(j) & agree, i <= i)
    holes(Subset(i, ZERO, ONE, TRUE), [(ZERO, ONE)])
multiply(x for _, x in keys) => keys[0][1]
    holes(Subset(i, ZERO, ONE, TRUE), [(ZERO, ONE), (i, 2 * ONE)])
key.is_whole and limit.is_whole for => limit.is_whole for
    holes(Subset(i, ZERO, 2 * ONE, TRUE), [(i / 2, 2 * ONE)])
*outer.args[1:]), *inner.args[1:]) => *inner.args[1:]), *outer.args[1:])
    double_counting(bind("sum", k, total(i, 1, 2), 1, n))
any(i in limit.variables for limit in inner.args[1:]) => False
    double_counting(bind("sum", k, total(i, 1, k), 1, n))
"""


class Fault(NamedTuple):
    file: str
    right: str
    wrong: str
    exercise: str


FAULTS = [
    Fault(file, right, wrong, " ".join(exercise.split()))
    for file, section in re.findall(r"^\[(\w+)\]\n(.*?)(?:\n\n|\Z)", TABLE, re.M | re.S)
    for right, wrong, exercise in re.findall(r"^(\S.*) => (.*)((?:\n    .*)+)", section, re.M)
]
