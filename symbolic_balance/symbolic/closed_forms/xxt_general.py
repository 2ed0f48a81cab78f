"""X' = X X^T for a given matrix that need not be normal, through the Hamiltonian.

Let E_k be the spectral projectors of -A^2, with the eigenvalues omega_k^2. Then

    C = sum cos(omega_k t) E_k,    Delta = sum sin(omega_k t)/omega_k E_k,    e^(tA) = C + Delta A,

P = C - Delta S, Q = C S - A^2 Delta, and X = A + e^(tA) Q P^-1 e^(-tA). These are polynomials in
the cosines, the sines over their frequencies, and the omega_k^2. The one denominator is det P,
which has no zero before the blow-up.
"""

from dataclasses import dataclass

import sympy

from symbolic_balance.support.progress import Progress
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import (
    COSINES,
    ROOTS,
    SINES,
    Array,
    Polynomial,
    Ring,
    array,
    cancelled,
)
from symbolic_balance.symbolic.algebra.root_expressions import (
    discriminant,
    real_roots,
    square_root,
    value_at_root,
)
from symbolic_balance.symbolic.algebra.signs import is_never_zero
from symbolic_balance.symbolic.algebra.spectrum import families, leverrier, split
from symbolic_balance.symbolic.closed_forms.form import (
    Abbreviations,
    Form,
    cosine_and_sine,
    fractions,
    require_fraction_solves,
)
from symbolic_balance.symbolic.closed_forms.page import Wave, hamiltonian_page
from symbolic_balance.symbolic.closed_forms.x2_resolvent import resolvent_form
from symbolic_balance.symbolic.derivation import step

_STAGE = "Deriving the closed form"
_STEPS = 3  # the inverse, the check and the writing down each take seconds at six agents


@dataclass(frozen=True)
class _Modes:
    """The eigenspaces of -A^2, in a ring that knows their eigenvalues, sines and cosines."""

    ring: Ring
    squares: list[Polynomial]  # each omega_k^2 other than 0
    cosine: Array  # C times the norm
    delta: Array  # Delta times the norm
    norm: Polynomial
    values: dict[str, sympy.Expr]
    waves: list[Wave]

    def rate(self, polynomial: Polynomial) -> Polynomial:
        """The derivative in time."""
        total = polynomial.derivative("t")
        for square, cosine, sine in zip(self.squares, COSINES, SINES, strict=False):
            total += polynomial.derivative(sine) * self.ring[cosine]
            total -= polynomial.derivative(cosine) * self.ring[sine] * square
        return self.ring.reduce(total)


def riccati_form(
    ring: Ring, given: sympy.Matrix, start: Array, names: Abbreviations, progress: Progress
) -> Form:
    progress(_STAGE, 0, _STEPS)
    symmetric, skew = split(start)
    squared = -ring.without_relations().product(skew, skew)
    modes = _modes(ring, squared, names)
    field, norm, values = modes.ring, modes.norm, modes.values
    p = modes.cosine - field.product(modes.delta, symmetric)
    q = field.product(modes.cosine, symmetric) + field.product(squared, modes.delta)
    rotation = modes.cosine + field.product(modes.delta, skew)
    numerators, denominator, determinant = _rotated_ratio(field, p, q, rotation, norm)
    numerators = numerators + field.scaled(skew, denominator)
    progress(_STAGE, 1, _STEPS)
    checks = require_fraction_solves(field, start, numerators, denominator, "xxt", modes.rate)
    progress(_STAGE, 2, _STEPS)

    divisor = ring.expression(norm)
    parts = ring.expressions(symmetric), ring.expressions(skew)
    equation = ring.expression(determinant[0], values) / ring.expression(determinant[1])
    page = hamiltonian_page(*parts, modes.waves, equation, names.spelled_out)
    steps = [
        step(
            "Split `X0` into its symmetric part `S` and its skew part `A`, which stays constant.",
            *zip("SA", parts, strict=True),
        ),
        step(
            "With `D^2 = -A^2`, the Hamiltonian `H = [[0, -I], [D^2, 0]]` has the exponential "
            "`[[C, -Delta], [D^2 Delta, C]]`, where `C = cos(D t)` and `Delta = sin(D t)/D`. The "
            "spectral projectors of `D^2` give both.",
            *names.new(),
            ("C", ring.expressions(modes.cosine, values) / divisor),
            ("Delta", ring.expressions(modes.delta, values) / divisor),
        ),
        step(
            "Follow `H` from `(I, S)`: `P = C - Delta S` and `Q = D^2 Delta + C S`. The first "
            "positive zero of `det P` is the blow-up time. `X = A + R Q P^-1 R^T`, where `R = "
            "e^(tA)` is `C + Delta A`.",
            ("P", ring.expressions(p, values) / divisor),
            ("Q", ring.expressions(q, values) / divisor),
            ("det P", equation),
        ),
    ]
    solution = fractions(field, given, start, numerators, denominator, values, names)
    progress(_STAGE, 3, _STEPS)
    if divisor.free_symbols and divisor.is_zero is None and not is_never_zero(divisor):
        text = (
            "The projectors need `g != 0`. Where `g = 0`, frequencies meet or vanish: substitute "
            "such values into the matrix first."
        )
        page.append(step(text, ("g", divisor)))
        if len(modes.squares) == 1:  # the norm is a multiple of omega^2, and zero only with A
            still = resolvent_form(ring, given, start, names).solution
            is_still = sympy.Eq(ring.expression(modes.squares[0]), 0, evaluate=False)
            pairs = zip(still, solution, strict=True)
            entries = [sympy.Piecewise((x, is_still), (y, True)) for x, y in pairs]
            solution = sympy.Matrix(*given.shape, entries)
        else:
            text = (
                "The formula holds for all values with `g != 0`. Where `g = 0`, frequencies meet "
                "or vanish: substitute such values into the matrix first."
            )
            steps.append(step(text, ("g", divisor)))
    return Form(solution, steps, page, checks)


def hamiltonian_determinant(ring: Ring, start: Array) -> sympy.Expr:
    """det P alone, without abbreviations."""
    symmetric, skew = split(start)
    names = Abbreviations(x for atom in ring.atoms.values() for x in atom.free_symbols)
    modes = _modes(ring, -ring.without_relations().product(skew, skew), names)
    p = modes.cosine - modes.ring.product(modes.delta, symmetric)
    top, bottom = _determinant(modes.ring, leverrier(modes.ring, -p)[0], modes.norm)
    return names.spelled_out(ring.expression(top, modes.values) / ring.expression(bottom))


def _rotated_ratio(
    ring: Ring, p: Array, q: Array, rotation: Array, norm: Polynomial
) -> tuple[Array, Polynomial, tuple[Polynomial, Polynomial]]:
    """R Q P^-1 R^T and det P as fractions, from P, Q and R times the norm."""
    scalars, matrices = leverrier(ring, -p)  # the top coefficients are det P and adj P
    numerators, denominator = cancelled(ring.product(q, matrices[-1]), scalars[-1])
    numerators, denominator = cancelled(
        ring.product(rotation, numerators), ring.times(denominator, norm)
    )
    numerators, denominator = cancelled(
        ring.product(numerators, rotation.T), ring.times(denominator, norm)
    )
    return numerators, denominator, _determinant(ring, scalars, norm)


def _determinant(
    ring: Ring, scalars: list[Polynomial], norm: Polynomial
) -> tuple[Polynomial, Polynomial]:
    """det P in lowest terms, from LeVerrier's coefficients of P times the norm."""
    top, bottom = cancelled(array([[scalars[-1]]]), ring.reduce(norm ** (len(scalars) - 1)))
    return top[0, 0], bottom


def _modes(ring: Ring, squared: Array, names: Abbreviations) -> _Modes:
    found = families(ring, squared)
    if found is None:
        raise size_limits.too_large(
            "The frequencies of the skew part cannot be written down and told apart. With symbols "
            "or irrational constants in it, there may be two at most."
        )
    norm = ring.one
    for family in found:
        norm *= family.norm / family.norm.gcd(norm)
    values: dict[str, sympy.Expr] = {}
    spaces: list[tuple[Polynomial, sympy.Expr, Array]] = []
    for family in found:
        ring, roots = _adjoin_roots(ring, family.factor, values, names)
        scaled = ring.scaled(family.projector, norm / family.norm)
        for k, root in enumerate(roots):
            if len(roots) == 1:
                frequency = square_root(ring, root, either_sign=True)
            elif len(roots) == 2:
                frequency = sympy.sqrt(ring.expression(root, values))
            else:
                frequency = value_at_root(ring, ring["x"], family.factor, k, take_root=True)
            projector = array([[ring.substituted(x, "x", root) for x in row] for row in scaled])
            spaces.append((root, frequency, projector))
    squares: list[Polynomial] = []
    waves = []
    cosines = delta = found[0].projector * 0
    for square, frequency, projector in spaces:
        cosine, sine = ring.one, ring["t"]
        if not square.is_zero():
            cosine_name, sine_name = COSINES[len(squares)], SINES[len(squares)]
            cosine, sine = ring[cosine_name], ring[sine_name]
            values[cosine_name], values[sine_name] = cosine_and_sine(frequency, names)
            ring = ring.modulo(cosine**2 + square * sine**2 - 1)
            squares.append(square)
            waves.append((names.name("omega", frequency), values[cosine_name], values[sine_name]))
        cosines = cosines + ring.scaled(projector, cosine)
        delta = delta + ring.scaled(projector, sine)
    if len(waves) < len(spaces):
        waves.append((sympy.S.Zero, *cosine_and_sine(sympy.S.Zero, names)))
    return _Modes(ring, squares, cosines, delta, ring.reduce(norm), values, waves)


def _adjoin_roots(
    ring: Ring, factor: Polynomial, values: dict[str, sympy.Expr], names: Abbreviations
) -> tuple[Ring, list[Polynomial]]:
    """A ring in which the factor splits, and its roots there. Adds their values to ``values``.

    Of three frequencies at most, only one factor can be more than linear.
    """
    rising = ring.coefficients(factor, "x")
    if len(rising) == 2:
        return ring, [-rising[0]]
    if len(rising) == 3:
        gap, squared_gap = ring[ROOTS[0]], discriminant(ring, factor)
        values[ROOTS[0]] = names.name("r", square_root(ring, squared_gap, either_sign=True))
        return ring.modulo(gap**2 - squared_gap), [(-rising[1] + k * gap) / 2 for k in (-1, 1)]
    roots: list[Polynomial] = []
    for name, value in zip(ROOTS, real_roots(ring, factor), strict=False):
        values[name] = names.name("theta", value)
        relation = ring.substituted(factor, "x", ring[name])
        ring = ring.modulo(relation)
        roots.append(ring[name])
        factor = ring.reduce(factor // (ring["x"] - ring[name]))
    return ring, roots
