"""How sure an answer is when the opinions are not exact. The proofs are those of ``sets``.

``set_solution`` is what ``solve`` returns for an ``uncertain_matrix``, and its time is a
``time_range``. ``sensitivity`` has the derivatives. ``margin`` says how much noise the sides
withstand, with a matrix from ``witnesses`` in which somebody changes.
"""
