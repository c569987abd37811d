"""Look for wrong answers: solve many small, irregular instances in many ways, and compare with HiGHS and SCIP."""
