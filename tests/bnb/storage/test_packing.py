import pytest

import bnb
from bnb.storage.packing import Ledger, pack, unpack
from examples.knapsack import Dantzig, Knapsack


@pytest.mark.parametrize("selection", [bnb.BestBound, bnb.DepthFirst, bnb.TaHybrid])
def test_the_ledger_holds_just_the_open_nodes_and_their_ancestors(selection):
    ledger, sizes = Ledger(pack([])), []

    class Auditor:
        def node_bounded(self, node, relaxation, search):
            ledger.note(node)

        def node_closed(self, node, search):
            ledger.note(node, *(search.frontier.newest if node.outcome == "branched" else ()))

        def next_node(self, search):
            if search.nodes % 7 == 1:
                restored = {node.id: (node.bound, node.decisions()) for node in unpack(ledger.table())}
                assert restored == {node.id: (node.bound, node.decisions()) for node in search.frontier}
                assert ledger.table().tolist() == pack(search.frontier).tolist()
                sizes.append(len(restored))

    weights = list(range(21, 45, 2))
    problem = Knapsack([weight + 10 for weight in weights], weights, 170)
    bnb.Search(problem, Dantzig(), bnb.MostFractional(), selection(), observers=[Auditor()], gap=0).run()
    assert max(sizes) > 5
