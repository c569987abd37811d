"""The proof checker: plain Python in exact arithmetic, which shares no code with the solver.

docs/proofs.md gives the format and the arguments. To read the code, follow a proof through it:

    lines      the file, as a header and JSON objects within limits
    tree       that the leaves cover every choice
    model      the instance in whole numbers, and the root's ranges
    side       its variables and constraints of one's own
    leaf       one leaf's bound: the sum of its blocks, less the rent of the rows
    items      an item's cheapest pattern, by way of `curves`
    carriers   the cheapest vehicles, or segments of a tariff
    checking   the loop over all leaves
"""

from instances.proof.checking import verify
from instances.proof.lines import ProofError

__all__ = ["ProofError", "verify"]
