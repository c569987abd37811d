"""The tree record: writing it during a search, reading it, and converting it."""

from bnb.record.recorder import TreeRecorder
from bnb.record.tree import Tree, TreeNode, read_tree

__all__ = ["Tree", "TreeNode", "TreeRecorder", "read_tree"]
