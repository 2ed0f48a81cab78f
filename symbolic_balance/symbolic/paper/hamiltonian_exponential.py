"""X' = X X^T for any X0: Lemma 5 and equations S29 to S40 of Traag, Van Dooren and De Leenheer.

The skew part A of X is constant. In a frame that turns with e^(tA), the symmetric part obeys the
Riccati equation Y' = Y^2 + D^2, with D^2 = -A^2. Its solution is Y = Q P^-1, where (P, Q) follows
the linear flow of the Hamiltonian matrix H from (I, S0). Here D is diagonal: each frequency
appears twice, and 0 fills the rest.
"""

from functools import cache

import sympy

from symbolic_balance.models import velocity
from symbolic_balance.symbolic.algebra.substitution import require_zero
from symbolic_balance.symbolic.paper.tan_riccati import block
from symbolic_balance.symbolic.variables import t

# Matrices of any size, as symbols that do not commute.
A, D, P, Q, S, Y = sympy.symbols("A D P Q S Y", commutative=False)

_frequency = sympy.Dummy("omega", positive=True)


def symmetric_symbols(size: int, name: str = "s") -> sympy.Matrix:
    """The general symmetric matrix."""
    return sympy.Matrix(
        size, size, lambda i, j: sympy.Symbol(f"{name}_{min(i, j) + 1}{max(i, j) + 1}", real=True)
    )


def frequency_matrix(size: int) -> sympy.Matrix:
    """D for a generic skew matrix of this size."""
    omegas = sympy.symbols(f"omega_1:{size // 2 + 1}", positive=True)
    return sympy.diag(*[0] * (size % 2), *(omega for omega in omegas for _ in range(2)))


def skew_matrix(frequencies: sympy.Matrix) -> sympy.Matrix:
    """A in the basis where D is diagonal: a block omega J for each frequency."""
    omegas = list(frequencies.diagonal())
    zeros = omegas.count(0)
    return sympy.diag(*[0] * zeros, *(block(0, omega) for omega in omegas[zeros::2]))


def rotation(frequencies: sympy.Matrix) -> sympy.Matrix:
    """e^(tA) = C + Delta A, the even and the odd terms of its series."""
    cosine, delta = cosine_and_delta(frequencies)
    skew = skew_matrix(frequencies)
    matrix = cosine + delta * skew
    require_zero(matrix.diff(t) - skew * matrix, "R' = A R")
    require_zero(matrix.subs(t, 0) - sympy.eye(skew.rows), "R(0) = I")
    return matrix


def skew_rate(size: int) -> sympy.Matrix:
    """A' for the general X of this size."""
    rate = velocity(sympy.Matrix(sympy.MatrixSymbol("X", size, size)), "xxt")
    return (rate - rate.T) / 2


def symmetric_rate() -> sympy.Expr:
    """S', from X = S + A and X^T = S - A."""
    return sympy.expand((S + A) * (S - A))


def rotated_rate() -> sympy.Expr:
    """Y' for Y = e^(-tA) S e^(tA). The rotation commutes with A, and adds Y A - A Y."""
    return sympy.expand(symmetric_rate().subs(S, Y) + Y * A - A * Y)


def ratio_rate() -> sympy.Expr:
    """(Q P^-1)' under P' = -Q and Q' = D^2 P, which is checked to be Y^2 + D^2."""
    p_rate, q_rate = -Q, D**2 * P
    rate = sympy.expand(q_rate * P**-1 - Q * P**-1 * p_rate * P**-1)
    riccati = rotated_rate().subs(A**2, -(D**2))
    require_zero(rate - riccati.subs(Y, Q * P**-1), "Q P^-1 solves the Riccati equation")
    return rate


def hamiltonian(frequencies: sympy.Matrix) -> sympy.Matrix:
    """H, the matrix of P' = -Q, Q' = D^2 P."""
    one, zero = sympy.eye(frequencies.rows), sympy.zeros(frequencies.rows)
    matrix = sympy.Matrix(sympy.BlockMatrix([[zero, -one], [frequencies**2, zero]]))
    product = sympy.Matrix(sympy.BlockMatrix([[zero, one], [-one, zero]])) * matrix
    require_zero(product - product.T, "J H is symmetric")
    return matrix


@cache
def _mode(frequency: sympy.Expr) -> sympy.ImmutableMatrix:
    """exp(tH) for one coordinate, from p'' = -omega^2 p and q = -p'."""
    p = sympy.Function("p")
    columns = []
    for p_start, q_start in ((1, 0), (0, 1)):
        starts = {p(0): p_start, p(t).diff(t).subs(t, 0): -q_start}
        solution = sympy.dsolve(p(t).diff(t, 2) + frequency**2 * p(t), ics=starts).rhs
        columns.append([solution, -solution.diff(t)])
    return sympy.ImmutableMatrix(columns).T


def frequency_flow(frequency: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """cos(omega t) and sin(omega t)/omega: C and Delta for one frequency, which may be 0."""
    mode = _mode(frequency) if frequency == 0 else _mode(_frequency)
    return mode[0, 0].xreplace({_frequency: frequency}), -mode[0, 1].xreplace(
        {_frequency: frequency}
    )


def hamiltonian_exponential(frequencies: sympy.Matrix) -> sympy.Matrix:
    """exp(tH) in sines and cosines: [[C, -Delta], [D^2 Delta, C]]."""
    size = frequencies.rows
    exponential = sympy.zeros(2 * size)
    for i, omega in enumerate(frequencies.diagonal()):
        mode = _mode(omega) if omega == 0 else _mode(_frequency).subs(_frequency, omega)
        for row in range(2):
            for column in range(2):
                exponential[row * size + i, column * size + i] = mode[row, column]
    require_zero(
        exponential.diff(t) - hamiltonian(frequencies) * exponential, "exp(tH)' = H exp(tH)"
    )
    require_zero(exponential.subs(t, 0) - sympy.eye(2 * size), "exp(0 H) = I")
    return exponential


def cosine_and_delta(frequencies: sympy.Matrix) -> tuple[sympy.Matrix, sympy.Matrix]:
    """C = cos(D t) and Delta = sin(D t)/D, read off exp(tH)."""
    size = frequencies.rows
    exponential = hamiltonian_exponential(frequencies)
    return exponential[:size, :size], -exponential[:size, size:]


def flow_blocks(
    frequencies: sympy.Matrix, start: sympy.Matrix
) -> tuple[sympy.Matrix, sympy.Matrix]:
    """P(t) and Q(t), from P(0) = I and Q(0) = start."""
    size = frequencies.rows
    flow = hamiltonian_exponential(frequencies) * sympy.eye(size).col_join(start)
    p, q = flow[:size, :], flow[size:, :]
    require_zero(p.diff(t) + q, "P' = -Q")
    require_zero(q.diff(t) - frequencies**2 * p, "Q' = D^2 P")
    require_zero(flow.subs(t, 0) - sympy.eye(size).col_join(start), "P(0) = I and Q(0) = S0")
    return p, q


def riccati_solution(frequencies: sympy.Matrix, start: sympy.Matrix) -> sympy.Matrix:
    """Y = Q P^-1 entry by entry. It grows fast: use it up to size 3, or with few symbols."""
    p, q = flow_blocks(frequencies, start)
    waves = sorted(p.atoms(sympy.cos), key=str)
    circles = [cosine**2 + sympy.sin(cosine.args[0]) ** 2 - 1 for cosine in waves]

    def reduced(value: sympy.Expr) -> sympy.Expr:
        for cosine, circle in zip(waves, circles, strict=True):
            value = sympy.expand(value).subs(cosine**2, cosine**2 - circle)
        return sympy.expand(value)

    numerator = (q * p.adjugate(method="berkowitz")).applyfunc(reduced)
    determinant = reduced(p.det(method="berkowitz"))
    require_zero((numerator * p - determinant * q).applyfunc(reduced), "Y P = Q")
    return numerator / determinant


def blowup_matrix(frequencies: sympy.Matrix, start: sympy.Matrix) -> sympy.Matrix:
    """M = Delta^-1 P = D cot(D t) - S0. Its smallest eigenvalue first vanishes at t*."""
    p, _ = flow_blocks(frequencies, start)
    _, delta = cosine_and_delta(frequencies)
    matrix = sympy.expand(sympy.diag(*(1 / x for x in delta.diagonal())) * p)
    require_zero(matrix - matrix.T, "M is symmetric")
    return matrix.subs({sympy.cos(x.args[0]) / x: sympy.cot(x.args[0]) for x in p.atoms(sympy.sin)})


def blowup_equation(frequencies: sympy.Matrix, start: sympy.Matrix) -> sympy.Expr:
    """det P(t), whose first positive zero is t*. Its sign need not change there."""
    return flow_blocks(frequencies, start)[0].det(method="laplace")
