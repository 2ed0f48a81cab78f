"""The one place where a number becomes an enclosure.

Start at ``entries``, which turns an entry into a ball. ``balls`` adds what python-flint lacks,
``bounded`` gives doubles a proved error, and ``real_roots`` isolates roots of polynomials.
"""
