"""Where every reader ends: ``from_ties`` for a list of pairs, ``from_entries`` for a full table.

For ties that carry columns or attributes, start at ``weights``. It asks ``column_roles`` which
column is the weight, the sign or the layer, and has ``tie_values`` turn their cells into numbers.
``unused_columns`` names the rest.
"""
