"""Proofs for X' = X X, and for any symmetric matrix.

Start at ``simple_eigenvalue``, the quick route. ``polynomial`` takes what that cannot separate,
and ``number_field`` does so for algebraic entries.
"""
