"""Valid inequalities, which the exact dual takes on as further linking rows."""
