"""Branch and bound for any minimisation over whole-number quantities. See `examples/knapsack.py`."""

from bnb.branching import Chain, MostFractional, PseudoCost, Reliability, Strong, Wrapper
from bnb.debugging import DebugSolution, SolutionExcludedError
from bnb.limits import NodeLimit, TimeLimit
from bnb.moved import redirect_old_paths
from bnb.node import Decision, Incumbent, Node, Outcome, Relaxation, Split, Status
from bnb.protocols import Bounding, Branching, Heuristic, Observer, Problem, Seed, Selection, SubtreeSolver
from bnb.record import Tree, TreeNode, TreeRecorder, read_tree
from bnb.scheduler import Task
from bnb.search import Search
from bnb.selection import BestBound, BestEstimate, BreadthFirst, DepthFirst, Ordered, Plunge, TaHybrid
from bnb.statistics import Usage
from bnb.storage.checkpoint import Checkpoint
from bnb.storage.errors import TreeFileError
from bnb.subtree import Subtree

__all__ = [
    "BestBound",
    "BestEstimate",
    "Bounding",
    "Branching",
    "BreadthFirst",
    "Chain",
    "Checkpoint",
    "DebugSolution",
    "Decision",
    "DepthFirst",
    "Heuristic",
    "Incumbent",
    "MostFractional",
    "Node",
    "NodeLimit",
    "Observer",
    "Ordered",
    "Outcome",
    "Plunge",
    "Problem",
    "PseudoCost",
    "Relaxation",
    "Reliability",
    "Search",
    "Seed",
    "Selection",
    "SolutionExcludedError",
    "Split",
    "Status",
    "Strong",
    "Subtree",
    "SubtreeSolver",
    "TaHybrid",
    "Task",
    "TimeLimit",
    "Tree",
    "TreeFileError",
    "TreeNode",
    "TreeRecorder",
    "Usage",
    "Wrapper",
    "read_tree",
]

redirect_old_paths()
