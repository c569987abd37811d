"""Our own searches for plans, beside the papers' heuristics."""
