"""Further bounds: each works beside the tree, and its bound counts for the whole search."""
