"""The one place where a number becomes an enclosure.

Start at ``entries``, which turns an entry into a ball. ``balls`` adds what python-flint lacks,
``bounded`` gives doubles a proved error, and ``slices`` makes their products exact. ``hubs`` and
``resolvents`` bound the spectrum of a large sparse matrix, and ``real_roots`` isolates roots.
"""
