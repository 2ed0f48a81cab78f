"""X(t) and t* for a user's own matrix.

Start at ``routes``, which picks one of the modules named for a model. ``exact_time`` gives t* for
numbers, ``time_formula`` for symbols, and ``equation`` defines it where neither can.
"""
