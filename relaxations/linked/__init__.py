"""`plant` with a bill of materials, lead times or carry-over."""
