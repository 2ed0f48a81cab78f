"""X' = X X^T for a normal matrix, block by block.

S and A commute. On a joint eigenspace of S and -A^2, with the eigenvalues alpha and omega^2 and the
projector Pi, X0 consists of blocks alpha I + omega J. There X = A + s(t) Pi, where
s' = s^2 + omega^2. We write the tangent s as a quotient of sines and cosines: it then also holds
for omega = 0, and sympy evaluates it without losing digits near the pole.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from symbolic_balance.symbolic.algebra.ring import Array, Polynomial, Ring, array
from symbolic_balance.symbolic.algebra.root_expressions import (
    real_roots,
    square_root,
    value_at_root,
)
from symbolic_balance.symbolic.algebra.spectrum import Family, conjugate_sum, families, split
from symbolic_balance.symbolic.algebra.substitution import require, require_zero
from symbolic_balance.symbolic.closed_forms.form import Abbreviations, Form, cosine_and_sine
from symbolic_balance.symbolic.closed_forms.page import half, is_short, named_matrices
from symbolic_balance.symbolic.derivation import Step, step
from symbolic_balance.symbolic.paper.hamiltonian_exponential import frequency_flow
from symbolic_balance.symbolic.variables import alpha, t

# Weights (p, q) for which p S - q A^2 may have the joint eigenspaces as its own. Two of them merge
# for one ratio at most, and the result is checked.
_MIXTURES = ((1, 0), (0, 1), (1, 1), (7, 3), (101, 37))


@dataclass(frozen=True)
class _Blocks:
    """Joint eigenspaces, with their eigenvalues as polynomials in the roots x of the family."""

    family: Family
    diagonal: Polynomial
    squared_frequency: Polynomial


def normal_form(ring: Ring, given: sympy.Matrix, start: Array, names: Abbreviations) -> Form | None:
    """None where the projectors cannot be written without dividing by a symbol or constant."""
    joint = _joint_eigenspaces(ring, start)
    if joint is None:
        return None
    _require_block_equation()
    steps = [
        step(
            "`X0` is normal, so its symmetric part `S` and its skew part `A` commute. On each "
            "joint eigenspace of `S` and `-A^2`, with the projector `Pi`, `X0` consists of blocks "
            "`alpha I + omega J`. There `X = A + s Pi` with `s' = s^2 + omega^2` and `s(0) = "
            "alpha`. That is the tangent of the topic 'block', written in sines and cosines."
        )
    ]
    skew = ring.expressions(split(start)[1])
    total, initial, change = skew, skew, sympy.zeros(given.rows)
    spaces = []
    for blocks in joint:
        for root, eigenvalue, frequency in _eigenvalues(ring, blocks):
            diagonal = names.name("alpha", eigenvalue)
            cosine, sine = cosine_and_sine(frequency, names)
            omega = names.name("omega", frequency)
            motion, gain = _block_motion(diagonal, omega**2, cosine, sine)
            projector = ring.expressions(blocks.family.projector, {"x": names.name("theta", root)})
            total, initial = total + motion * projector, initial + diagonal * projector
            change += gain * projector
            k = len(steps)
            formulas = [(f"Pi_{k}", projector), (f"s_{k}(t)", motion)]
            steps.append(step(f"Eigenspace {k}.", *names.new(), *formulas))
            spaces.append((diagonal, omega, motion))
    checks = [
        "the projectors add up to `I`, and `S` and `A^2` are scalar on each",
        "`s' = s^2 + omega^2` and `s(0) = alpha`, by substitution",
    ]
    # sympy does not see that sums over roots are rational, so then start from X0 as it was given.
    is_plain = initial == given
    return Form(total if is_plain else given + change, steps, _page(skew, spaces), checks)


def _page(skew: sympy.Matrix, spaces: list[tuple[sympy.Expr, ...]]) -> list[Step]:
    """From alpha, omega and s(t) of each eigenspace."""
    diagonals, frequencies, motions = zip(*spaces, strict=True)
    numbers = range(1, len(spaces) + 1)
    x0, a = named_matrices("X_0 A", skew.rows)
    projectors = named_matrices(" ".join(f"Pi_{k}" for k in numbers), skew.rows)
    terms = (sympy.Symbol(f"s_{k}") * pi for k, pi in zip(numbers, projectors, strict=True))
    return [
        step(
            "`X0` is normal, so its symmetric part `S` and its skew part `A` commute. They have "
            "joint eigenspaces, on which `S = alpha` and `-A^2 = omega^2`. Here are `alpha` and "
            "the frequency `omega` of each in turn.",
            ("A", skew if is_short(skew) else half(x0 - x0.T)),
            ("eigenvalues", sympy.Matrix([diagonals])),
            ("frequencies", sympy.Matrix([frequencies])),
        ),
        step(
            "Let `Pi_k` be the orthogonal projector on eigenspace `k`. There `X = A + s_k Pi_k`, "
            "with `s' = s^2 + omega^2` and `s(0) = alpha`. The blow-up time is the first positive "
            "zero of any of the denominators.",
            *((f"s_{k}(t)", motion) for k, motion in zip(numbers, motions, strict=True)),
            ("X(t)", sympy.MatAdd(a, *terms)),
        ),
    ]


def _block_motion(
    diagonal: sympy.Expr, squared: sympy.Expr, cosine: sympy.Expr, sine: sympy.Expr
) -> tuple[sympy.Expr, sympy.Expr]:
    """s = Q/P and s - alpha."""
    p, q = cosine - diagonal * sine, squared * sine + diagonal * cosine
    return q / p, (diagonal**2 + squared) * sine / p


def _require_block_equation() -> None:
    omega = sympy.Symbol("omega", positive=True)
    for frequency in (sympy.Integer(0), omega):
        motion, gain = _block_motion(alpha, frequency**2, *frequency_flow(frequency))
        require_zero(sympy.cancel(motion.diff(t) - motion**2 - frequency**2), "s' = s^2 + omega^2")
        require_zero(motion.subs(t, 0) - alpha, "s(0) = alpha")
        require_zero(sympy.cancel(motion - alpha - gain), "s - alpha is as written")


def _joint_eigenspaces(ring: Ring, start: Array) -> list[_Blocks] | None:
    symmetric, skew = split(start)
    squared = -ring.without_relations().product(skew, skew)
    for p, q in _MIXTURES:
        found = families(ring, symmetric * p + squared * q)
        if found is None or not all(family.norm.is_one() for family in found):
            continue
        joint = []
        for family in found:
            diagonal = _eigenvalue(ring, symmetric, family)
            frequency = _eigenvalue(ring, squared, family)
            if diagonal is None or frequency is None:
                break
            joint.append(_Blocks(family, diagonal, frequency))
        else:
            _require_resolution(ring, found)
            return joint
    return None


def _eigenvalue(ring: Ring, matrix: Array, family: Family) -> Polynomial | None:
    """The matrix's one eigenvalue on an eigenspace; None if it has several there."""
    field = ring.modulo(family.factor)
    image, dimension = field.product(matrix, family.projector), family.projector.trace()
    if not dimension.is_constant():
        return None
    value = image.trace() / dimension
    return value if field.is_zero(image - field.scaled(family.projector, value)) else None


def _require_resolution(ring: Ring, found: list[Family]) -> None:
    total = -ring.identity(len(found[0].projector))
    for family in found:
        rows = family.projector
        total = total + array([[conjugate_sum(ring, x, family.factor) for x in r] for r in rows])
    require(ring.is_zero(total), "the projectors add up to I")


def _eigenvalues(
    ring: Ring, blocks: _Blocks
) -> Iterator[tuple[sympy.Expr, sympy.Expr, sympy.Expr]]:
    """x, alpha and omega for each root x of the family."""
    factor, square = blocks.family.factor, blocks.squared_frequency
    roots = real_roots(ring, factor)
    for k, root in enumerate(roots):
        if len(roots) > 2:
            frequency = value_at_root(ring, square, factor, k, take_root=True)
            yield root, value_at_root(ring, blocks.diagonal, factor, k), frequency
            continue
        if ring.degree(square, "x") > 0:
            frequency = sympy.sqrt(ring.expression(square, {"x": root}))
        else:
            frequency = square_root(ring, square, either_sign=True)
        yield root, ring.expression(blocks.diagonal, {"x": root}), frequency
