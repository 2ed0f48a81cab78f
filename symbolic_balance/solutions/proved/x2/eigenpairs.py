"""A proposed eigenvalue with its right and left vectors, refined as far as is asked."""

from functools import cached_property

import numpy as np
from flint import arb

from symbolic_balance.solutions.proved.newton import Iterate, Newton
from symbolic_balance.solutions.proved.products import Products, Vector, products_of
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.proposals import Proposal


class Eigenpairs:
    def __init__(self, start: Start, proposal: Proposal) -> None:
        self._start, self.proposal = start, proposal
        self.guard_bits = 32 + 2 * start.size.bit_length()
        self._refinements: dict[str, Newton] = {}

    @cached_property
    def products(self) -> Products:
        return products_of(self._start)

    def refined(self, form: str, bits: int) -> Iterate:
        """A pair of X0 ("whole") or of its transpose ("transposed"), with rho < 2**-bits."""
        if form not in self._refinements:
            proposal = self.proposal
            guess = (proposal.value, proposal.right if form == "whole" else proposal.left)
            equation = _Equation(self.products, proposal, form)
            self._refinements[form] = Newton(
                equation, self.products, guess, self.guard_bits, self._start.progress
            )
        return self._refinements[form].refined(bits)


class _Equation:
    """(X0 - a) u = 0, or the same for the transpose."""

    def __init__(self, products: Products, proposal: Proposal, form: str) -> None:
        self._products, self._proposal, self._form = products, proposal, form

    def prepare(self, bits: int) -> None:
        self._products.prepare(bits)

    def image(self, value: arb, vector: Vector) -> tuple[Vector, Vector]:
        return self._products.times(self._form, vector) - vector * value, vector

    def slope(self, value: arb, vector: Vector) -> Vector:
        return vector * -1

    def correction(self, residual: np.ndarray) -> tuple[np.ndarray, float]:
        return self._proposal.correction(residual, self._form == "transposed")
