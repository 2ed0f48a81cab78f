"""Formats that name themselves: a module for each, which ``readers.detection`` picks.

``variables`` and ``array_ties`` choose among the named arrays of a MATLAB or numpy file.
"""
