"""The SIMD loops, built for each instruction set."""
