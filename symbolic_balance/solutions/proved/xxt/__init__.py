"""Proofs for X' = X X^T.

Start at ``simple_zero``, the quick route. ``walk`` takes any matrix, and ``structure`` proves the
exact zeros and ties that both meet. It asks a ``group`` of components for its kept ``subspaces``,
its ``symmetries`` and its ``pencil``.
"""
