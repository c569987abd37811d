import subprocess
import sys
import weakref

import lotbound
from tests.support import ROOT, command

# Its lists stand for the nodes of a long search. Only a full collection can free them, or has to visit them.
HOARDER = """
import gc
import bnb

class Hoarder(bnb.MostFractional):
    def finish(self, search):
        self.search, self.hoard = search, [[] for _ in range(1_500_000)]
        while gc.get_count()[0] < 5000:  # enough young objects to set the collector off, at its usual threshold
            self.hoard.append([])
        gc.callbacks.append(announce)

def announce(phase, facts):
    if phase == "start" and facts["generation"] == 2 and len(gc.get_objects()) > 1_500_000:
        print("walking the tree")
"""
BAKERY = ROOT / "examples/bakery.json"


def test_the_command_never_waits_for_a_collection_of_the_tree(tmp_path):
    (tmp_path / "hoarder.py").write_text(HOARDER)
    finished = command("solve", BAKERY, "--branching", "hoarder:Hoarder", cwd=tmp_path)
    assert "optimal" in finished.stdout
    assert "walking the tree" not in finished.stdout


def test_solve_returns_before_the_tree_is_collected():
    program = f"""{HOARDER}
import lotbound
print(lotbound.solve(lotbound.read({str(BAKERY)!r}), branching=Hoarder()).status)
gc.collect()
"""
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert finished.stdout.splitlines()[:2] == ["optimal", "walking the tree"]


def test_a_loop_of_small_solves_keeps_none_of_their_searches():
    searches, instance = weakref.WeakSet(), lotbound.read(BAKERY)

    class Collector:
        def start(self, search):
            searches.add(search)

    for _ in range(8):
        lotbound.solve(instance, observers=[Collector()], node_limit=1)
    assert len(searches) <= 2
