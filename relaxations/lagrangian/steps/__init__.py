"""Step rules: how subgradient steps move the prices. Each rule is one file, and knows nothing of lot sizing."""

from relaxations.lagrangian.steps.climb import Climb
from relaxations.lagrangian.steps.level import LevelRule
from relaxations.lagrangian.steps.rules import STEP_RULES, StepRule, step_rule
from relaxations.lagrangian.steps.schedule import Schedule
from relaxations.lagrangian.steps.volume import VolumeRule

__all__ = ["STEP_RULES", "Climb", "LevelRule", "Schedule", "StepRule", "VolumeRule", "step_rule"]
