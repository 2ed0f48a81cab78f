"""Witnesses for the polynomial argument, about the roots of q(t) = det(I - t Y)."""

from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.certificates.exact_text import exact_text

_MAX_BISECTIONS = 200_000


def never_witness(y: list[list[int]]) -> dict[str, Any]:
    return {"cuts": _cuts(_determinant(y), None)}


def root_witness(y: list[list[int]], before: Fraction, after: Fraction) -> dict[str, Any] | None:
    """None if no factor changes its sign, as when two of its roots lie between the two times."""
    q = _determinant(y)
    low, high = (fmpq(*time.as_integer_ratio()) for time in (before, after))
    for factor, _ in q.factor_squarefree()[1]:
        if factor(low) * factor(high) <= 0:
            cofactor = [int(c) for c in (q // factor).coeffs()] + [0] * (len(y) - q.degree())
            return {
                "cuts": _cuts(q, low),
                "factor": [exact_text(int(c)) for c in factor.coeffs()],
                "cofactor": [exact_text(c) for c in cofactor],
            }
    return None


def _determinant(y: list[list[int]]) -> fmpz_poly:
    return fmpz_poly(fmpz_mat(y).charpoly().coeffs()[::-1])


def _cuts(q: fmpz_poly, end: fmpq | None) -> list[str]:
    """Few points that divide the times from 0 to ``end``, or all, into parts that pass (P1)."""
    bound = fmpq(2) ** (q.height_bits() + 1)  # Cauchy: the roots lie between 1/bound and bound
    last = bound if end is None else end
    points, pending = [fmpq(0)], [(1 / bound, bound), (fmpq(0), 1 / bound)]
    for _ in range(_MAX_BISECTIONS):
        if points[-1] == last:
            break
        low, high = pending.pop()
        reach = min(high, last)
        if len(points) > 1 and _is_positive(q, points[-2], reach):
            points[-1] = reach
        elif _is_positive(q, low, reach):
            points.append(reach)
        elif q(reach) > 0:
            octaves = (high / low).floor().bit_length() - 1
            middle = low * 2 ** (octaves // 2) if octaves > 1 else (low + high) / 2
            pending += [(middle, high), (low, middle)]
        else:
            break
    if points[-1] != last:
        raise UndecidedError(
            "No proof was found that det(I - t X0) has no earlier root. Round the entries."
        )
    cuts = points[1:-1]
    if end is None and not _is_positive(q, points[-2], None):
        cuts.append(last)
    return [exact_text(Fraction(int(cut.p), int(cut.q))) for cut in cuts]


def _is_positive(q: fmpz_poly, low: fmpq, high: fmpq | None) -> bool:
    """The checker's test of a part, at flint's speed."""
    moved = fmpq_poly(q)(fmpq_poly([low, 1 if high is None else high - low])).numer()
    if high is not None:
        moved = fmpz_poly(moved.coeffs()[::-1])(fmpz_poly([1, 1]))
    return moved.degree() == q.degree() and min(moved.coeffs()) > 0
