"""The terms of the energy in one box: their tables, their sums and their kernels."""
