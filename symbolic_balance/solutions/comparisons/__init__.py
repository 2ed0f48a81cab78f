"""Comparisons of blow-up times that are proofs. docs/theory/comparisons.rst has the arguments.

Start at ``order``, which refines two enclosures until they part. ``operands`` turns the user's
numbers into something to refine. Equality takes a proof of its own: two times have the same exact
value (``exact_times``, in the ``algebraic`` numbers and their ``arctangents``), or their matrices
are the same up to ``relabelling``, or in another basis (``flows``).
"""
