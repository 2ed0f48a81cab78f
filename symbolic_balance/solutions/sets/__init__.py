"""The proof for every matrix of a set at once. docs/theory/sets.rst has the argument.

Start at ``enclosure``, which takes a ``matrix_set``. Both models are the eigenproblem of an
operator that is linear in X0 (``operators``). ``modes`` solves it at the centre, ``resolvent``
keeps the other eigenvalues away, and ``expansion`` carries the answer to the whole set. ``wide``
bounds the time where that fails, and ``sparse`` has the set and the mode of a large network.
"""
