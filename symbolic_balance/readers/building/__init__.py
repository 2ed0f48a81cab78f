"""Where every reader ends: ``from_ties`` for a list of pairs, ``from_entries`` for a full table."""
