"""X(t) by plain Taylor series, which know nothing but the differential equation.

``integrate`` does the same with estimates of its errors, and so takes several times as long.
"""

import flint
import mpmath
import sympy

ORDER = 44
TOLERANCE = 1e-37  # of each step, relative to X


def by_series(start, model, time):
    """An mpmath matrix, for a sympy Matrix and a rational time well before the blow-up."""
    with flint.ctx.workprec(190), mpmath.workdps(60):
        x = flint.arb_mat([[str(entry.evalf(60)) for entry in row] for row in start.tolist()])
        left = flint.arb(str(sympy.Rational(time).evalf(60))).mid()
        while left > 0:
            terms = _coefficients(x.mid(), model)
            allowed = TOLERANCE * _size(x)
            sizes = {k: _size(terms[k]) for k in range(ORDER - 2, ORDER + 1)}
            step = min([left, *((allowed / y).root(k).mid() for k, y in sizes.items() if y > 0)])
            x = terms[-1]
            for term in reversed(terms[:-1]):
                x = x * step + term
            left = (left - step).mid()
        return mpmath.matrix([[mpmath.mpf(entry.mid()) for entry in row] for row in x.tolist()])


def _coefficients(x, model):
    terms, right = [x], []
    for k in range(ORDER):
        right.insert(0, terms[k] if model == "x2" else terms[k].transpose())
        first, *others = (a * b for a, b in zip(terms, right, strict=True))
        terms.append((sum(others, first) / (k + 1)).mid())
    return terms


def _size(x):
    return sum(abs(entry.mid()) for entry in x.entries())
