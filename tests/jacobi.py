"""The operator of X X^T in docs/theory/sets.rst, cut off and written out as a dense matrix."""

import numpy as np


def jacobi_matrix(matrix, blocks):
    links = np.diag([(4 * k * k - 1) ** -0.5 for k in range(1, blocks)], -1)
    skew, whole = (matrix - matrix.T) / 2, np.zeros((blocks * len(matrix),) * 2)
    whole[: len(matrix), : len(matrix)] = matrix - skew
    return whole + np.kron(links, skew) + np.kron(links.T, skew.T)
