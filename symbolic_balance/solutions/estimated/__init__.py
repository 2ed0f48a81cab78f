"""Answers in double precision, for large dense and sparse networks. None is certified.

Start at ``estimator``, which chooses the route. ``xxt`` and ``dense_pole`` solve X X^T. ``x2``
splits X X into strongly connected components: ``real_eigenvalue`` searches one, ``upstream``
extends its vectors to the network, and ``hierarchy`` takes agents with equal self-opinions.
"""
