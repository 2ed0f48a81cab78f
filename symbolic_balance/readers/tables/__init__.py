"""Tables, whose layout has to be guessed.

``delimited`` splits text into ``rows``. Start at ``matrix_or_edges``, which tells the two apart and
goes on to the modules named ``matrix_...`` or ``edge_...``.
"""
