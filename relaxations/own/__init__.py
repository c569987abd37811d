"""Blocks of one's own, and the problems that are made of them."""
