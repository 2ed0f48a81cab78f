"""The command line: it parses, calls and prints.

Start at ``app``. Each command has the module of its name. ``options``, ``reading`` and
``simulation`` hold the options that several share, and ``output`` the terminal.
"""
