"""The laboratory: comparisons, benchmarks against peers, and the papers' tables."""
