"""The LP relaxation on a generalized network (Toledo and Armentano 2007, section 4)."""
