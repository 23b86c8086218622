"""The terms and meters of a box between two walls."""
