"""Plumbing that knows nothing of the models.

``scalars`` parses single numbers, ``text`` keeps users' text harmless, ``files`` writes atomically,
``progress``, ``bars`` and ``interrupts`` serve long work, and ``parallel`` spreads it over workers.
``tables``, ``result_matrix`` and ``on_demand`` let results show themselves.
"""
