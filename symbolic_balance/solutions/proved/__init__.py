"""Answers with a proof, as docs/theory/certificates.rst gives it.

Start at ``prover``, which tries the routes in ``x2`` and ``xxt`` on a ``start``, after it has split
a network into its ``components``. The quick routes share one pipeline: doubles propose, a gap is
proved ``dense_or_sparse``, and ``newton`` refines with exact ``products``.
"""
