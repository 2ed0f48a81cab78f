"""Vectors and matrices in slices of doubles, against exact fractions."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from symbolic_balance.arithmetic import slices
from symbolic_balance.arithmetic.balls import midpoint_fraction
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.slices import SlicedVector
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions.proved.products import SlicedProducts
from symbolic_balance.solutions.proved.start import Start

seeds, precisions = st.integers(0, 2**32), st.integers(53, 700)


def exact(rows):
    return fmpq_mat([[fmpq(*Fraction(x).as_integer_ratio()) for x in row] for row in rows])


def graded(random, shape):
    return random.standard_normal(shape) * 10.0 ** random.integers(-30, 3, shape)


def assert_encloses(vector, truth, scale, bits):
    """The error bound is in the Euclidean norm, and loses few of the bits."""
    plain = vector.widened(arb(0))
    with precision(4 * bits + 2000):
        middle = exact([[midpoint_fraction(x)] for x in plain.mid().balls().entries()])
        distance = arb(sum(x * x for x in (middle - truth).entries())).sqrt()
        assert not distance > plain.error
        assert plain.error < scale * arb(2) ** (24 - bits)
        assert vector.length().overlaps(arb(sum(x * x for x in truth.entries())).sqrt())


@given(seeds, precisions, st.integers(8, 20))
def test_sums_and_multiples(seed, bits, width):
    random = np.random.default_rng(seed)
    one, other = (exact(graded(random, (7, 1)).tolist()) / 3 for _ in range(2))
    factor = fmpq(int(random.integers(-(10**9), 10**9)), 10**9 + 7)
    with precision(bits):
        x, y = (SlicedVector.from_balls(list(map(arb, v.entries())), width) for v in (one, other))
        result = (x * arb(factor) - y) * arb(factor) + x.total()
        truth = (one * factor - other) * factor + exact([[1]] * 7) * sum(one.entries())
        assert_encloses(result, truth, (x.length() + y.length()).upper(), bits)


@pytest.mark.parametrize("kind", ["doubles", "decimals", "fractions", "sparse", "shifted"])
@given(seed=seeds, bits=precisions)
def test_products_with_a_matrix(kind, seed, bits):
    random, size = np.random.default_rng(seed), 6
    whole = random.integers(-(10**6), 10**6, (size, size)).tolist()
    matrix = as_matrix(
        {
            "decimals": [[Fraction(x, 1000) for x in row] for row in whole],
            "fractions": [[Fraction(x, 10**30 + abs(x)) for x in row] for row in whole],
            "sparse": sparse.csr_array(np.triu(graded(random, (size, size)), -1)),
        }.get(kind, graded(random, (size, size)))
    ).shifted("-0.3" if kind == "shifted" else 0)
    start = Start(matrix)
    x = exact(matrix.tolist()) / fmpq(2) ** start.exponent
    skew, vector = (x - x.transpose()) / 2, exact(graded(random, (size, 1)).tolist()) / 7
    forms = {"whole": x, "transposed": x.transpose(), "symmetric": x - skew, "square": -skew * skew}
    products = SlicedProducts(start)
    with precision(bits):
        products.prepare(bits, frequency=size)
        sliced = products.from_balls(list(map(arb, vector.entries())))
        scale = sliced.length().upper() * (1 + abs(start.shift))
        for name, form in forms.items():
            assert_encloses(products.times(name, sliced), form * vector, scale, bits)


@pytest.mark.parametrize("terms", [1, 511, 512, 5_000, 10_000_000])
def test_no_sum_of_products_of_digits_can_round(terms):
    largest = slices._AT_ONCE * terms * 4 ** slices.width_for(terms)
    assert largest <= 2**52


def test_the_largest_digits_multiply_exactly():
    size = 511
    width = slices.width_for(size)
    digits = np.full((size, 9), 2.0**width - 1)
    matrix = slices.SlicedMatrix([np.full((size, size), 2.0**width - 1)] * 9, arb(1), *[arb(0)] * 2)
    with precision(1000):
        product = (matrix * SlicedVector(digits, 0, width)).balls()
        assert product[0, 0].is_exact()
        assert product[0, 0] == size * (2 ** (9 * width) - 1) ** 2
