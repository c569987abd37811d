"""Each model as blocks and linking rows."""
