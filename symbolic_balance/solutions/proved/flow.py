"""X(t) in ball arithmetic.

Under X X it is X0 (I - t X0)^-1. Under X X^T it is A + R Q P^-1 R^T, where B = A^T A = D^2,
C = cos(D t), Delta = sin(D t)/D, P = C - Delta S, Q = B Delta + C S and R = C + A Delta = e^(tA).
"""

import math

from flint import arb, arb_mat, ctx

from symbolic_balance.arithmetic.balls import identity, magnitude, norm_above, widened
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.models import Model
from symbolic_balance.solutions.proved.start import Start


def value_at(start: Start, time: arb, model: Model) -> arb_mat:
    """X(t). Raises ZeroDivisionError if the precision is too low to invert."""
    if model == "x2":
        x0 = start.balls()
        return (identity(start.size) - x0 * time).solve(x0)
    symmetric, skew = start.parts()
    riccati, rotation = riccati_at(symmetric, skew, time)
    return skew + rotation * riccati * rotation.transpose()


def riccati_at(symmetric: arb_mat, skew: arb_mat, time: arb) -> tuple[arb_mat, arb_mat]:
    """Q P^-1, the solution of Z' = Z Z + B from S; and R."""
    square = skew.transpose() * skew
    cosine, sine = _cosine_and_sine(square, time)
    p, q = cosine - sine * symmetric, square * sine + cosine * symmetric
    # Q P^-1 is symmetric, so it equals P^-T Q^T.
    return p.transpose().solve(q.transpose()), cosine + skew * sine


def cotangent_at(square: arb_mat, time: arb) -> arb_mat:
    """D cot(D t), which is NaN if the precision is too low to invert."""
    cosine, sine = _cosine_and_sine(square, time)
    return sine.solve(cosine, nonstop=True)


def _cosine_and_sine(square: arb_mat, time: arb) -> tuple[arb_mat, arb_mat]:
    """C and Delta: their series in B at a fraction of the time, and then double-angle formulas."""
    one, bits = identity(square.nrows()), ctx.prec
    size = norm_above(square) * time * time
    if size.is_zero():
        return one, one * time
    # This balances the products spent on doubling against those spent on the series.
    halvings = max(0, magnitude(size) // 2 + round(bits ** (1 / 3) / 3) + 1)
    time, size = time / 2**halvings, size / 4**halvings
    with precision(53):
        last, tail = 0, size / 2
        while magnitude(tail) > -bits:
            last += 1
            tail = tail * size / ((2 * last + 1) * (2 * last + 2))
    powers = [one, square * (-time * time)]
    while len(powers) <= math.isqrt(2 * last):
        powers.append(powers[-1] * powers[1])
    # size <= 1, so each omitted term is less than half of the one before it.
    cosine = widened(_series(powers, last, 0), 2 * tail)
    sine = widened(_series(powers, last, 1), 2 * tail) * time
    for _ in range(halvings):
        cosine, sine = cosine * cosine * 2 - one, sine * cosine * 2
    return cosine, sine


def _series(powers: list[arb_mat], last: int, offset: int) -> arb_mat:
    """The sum of Y^k/(2k + offset)! up to k = ``last``, from the first few powers of Y.

    Horner's rule, with one matrix product for each run of terms (rectangular splitting).
    """
    stride = len(powers) - 1
    total = powers[last % stride]
    for k in reversed(range(last)):
        total = total / ((2 * k + 1 + offset) * (2 * k + 2 + offset))
        if (k + 1) % stride == 0:
            total = total * powers[stride]
        total = total + powers[k % stride]
    return total
