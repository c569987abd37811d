"""A user's variables and constraints in a decomposition: as ranges, as rows and blocks, and at prices."""
