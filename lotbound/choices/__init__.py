"""What lies behind the names of plug-ins: their arguments, and the built-in heuristics."""
