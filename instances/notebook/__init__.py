"""What a notebook shows of instances and plans: HTML tables, and pandas tables."""
