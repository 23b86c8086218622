"""Readers of the sequences, tables and graphs of beads that a sweep names."""
