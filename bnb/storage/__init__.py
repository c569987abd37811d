"""A search on disk: checkpoints and packed nodes."""
