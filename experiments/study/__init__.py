"""A comparison's folder as a study that a reader can run again."""
