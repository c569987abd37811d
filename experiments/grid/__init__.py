"""Running a grid of instances, strategies and seeds, and saving each run."""
