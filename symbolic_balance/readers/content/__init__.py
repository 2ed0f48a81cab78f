"""Getting text from bytes. Start at ``source``, which loads and unpacks a file.

``decoding`` turns its bytes into text, and ``lines`` numbers the lines of that.
"""
