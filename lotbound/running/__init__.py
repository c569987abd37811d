"""The parts of one call of `solve`: its search, files, workers, known plans and result."""
