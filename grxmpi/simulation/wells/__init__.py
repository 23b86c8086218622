"""Finds the wells of the whole potential, and how often the moves reach them."""
