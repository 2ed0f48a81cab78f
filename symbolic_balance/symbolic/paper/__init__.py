"""The paper's derivations, for symbols in place of a matrix.

``toeplitz_jordan`` solves Jordan blocks under X X, ``tan_riccati`` the 2 x 2 blocks, and
``hamiltonian_exponential`` any start under X X^T. Each builds on ``scalar``, the case of one agent.
Beside each, a module ending in ``_steps`` puts its results into words for ``derive``.
"""
