"""Chooses the plots, tables and pictures of each section of the report."""
