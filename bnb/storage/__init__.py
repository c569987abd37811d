"""A search on disk: checkpoints, packed nodes, and the atomic write."""
