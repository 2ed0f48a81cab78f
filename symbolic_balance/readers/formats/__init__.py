"""Formats that name themselves: a module for each, which ``readers.detection`` picks."""
