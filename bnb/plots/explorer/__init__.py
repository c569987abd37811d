"""The tree explorer: one HTML file that loads nothing. `data.py` is what Python hands to the scripts."""

from bnb.plots.explorer.page import Explorer, explore, record_names

__all__ = ["Explorer", "explore", "record_names"]
