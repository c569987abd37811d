"""Benchmarks against other solvers."""

from experiments.bench.rivals import bench_table

__all__ = ["bench_table"]
