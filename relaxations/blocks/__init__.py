"""Block kernels: the small problems that are left once the linking rows are priced."""
