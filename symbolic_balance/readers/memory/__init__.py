"""Objects in memory. ``graphs`` and ``frames`` become ``cells``, and then go the way of a file.

``arrays`` holds the plain matrices, which need no reading.
"""
