"""Each paper's heuristic, with the paper's parameters."""

from heuristics.papers.absi import AbsiSmoothing
from heuristics.papers.lagrangian import Paper
from heuristics.papers.molina import MolinaSmoothing
from heuristics.papers.pace import Responsive, Scheduled
from heuristics.papers.rizk import RizkPerturbation
from heuristics.papers.toledo_armentano import Smoothing
from relaxations import Schedule
from relaxations.models.segments import Segments

TOLEDO_ARMENTANO = Paper(Smoothing, steps=150, pace=Scheduled(Schedule()))

# The paper follows Held, Wolfe and Crowder (1974), who start at 2, and finds 150 to 200 steps a good trade.
ABSI = Paper(AbsiSmoothing, steps=150, pace=Scheduled(Schedule(first=2, hold=30, least_hold=10)))

MOLINA = Paper(MolinaSmoothing, steps=800, pace=Responsive(1.75, shrink=0.5, patience=15), searches=3)

RIZK = Paper(
    RizkPerturbation, steps=100, pace=Responsive(1, 0.45, patience=2, progress=0.0025, give_up=35), relax=Segments
)
