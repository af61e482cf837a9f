"""Which methods a search uses. That is chosen once, here, from the model's size.

No strategy can make a claim untrue: it decides only where the work goes. Work is counted in rounds, nodes and linear
programs, never in seconds, so a busy machine changes nothing.
"""

import math
from dataclasses import dataclass, replace

from engine.case.table import MISSING
from engine.solving.formulation import Formulation

EXACT_INTEGERS, EXACT_COLUMNS = 80, 3000
"""A model within both is solved exactly, whatever the gap."""
MANY_TRIPS = 100
"""A larger model with more trips than this to choose among is a chain."""


@dataclass(frozen=True)
class Strategy:
    name: str
    full_relaxation: bool = False
    """Solve linear programs of the full model: for a bound with cuts, to guide the dives, and to polish a plan."""
    relax_and_fix: bool = False
    """Dive on all products at once, and not on one after another."""
    joint_branching: bool = False
    """Branch on all products at once, with lots fractional. Rounds are then short, so every target gets each one."""
    full_branching: bool = False
    """Branch on the full model as soon as that has been done, since it is the quickest proof."""
    delivery_days: bool = False
    """Choose the shops' delivery days by facility location, which also bounds what they cost."""
    is_chain: bool = False
    """Keep to those trips. With many, the full relaxation takes minutes of cuts to come near that bound."""
    fills_trucks: bool = True
    """Re-route all products together after they have been placed in turn."""
    patience: int = 0
    """How many poor rounds in a row end a search whose gap is narrow. With 0, it ends after the dive."""
    brief_rounds: int = 1
    """The rounds for a slider's move or a scenario."""
    approximate: bool = False
    """The model is itself only near the truth, so a narrow gap is good enough, and a wide one gets one poor round."""
    exact: bool = False
    """Try for the exact answer first, whatever the gap."""

    def __post_init__(self) -> None:
        if (self.relax_and_fix or self.joint_branching) and not self.full_relaxation:
            raise ValueError("Relax-and-fix and joint branching start from the full relaxation.")
        if self.full_branching and not self.joint_branching:
            raise ValueError("Full branching follows joint branching.")
        if self.patience < 0 or self.brief_rounds < 1:
            raise ValueError("Patience cannot be negative, and a brief search takes at least one round.")


HUGE = Strategy("huge")
VERY_LARGE = replace(HUGE, name="very large", full_relaxation=True)
LARGE = replace(VERY_LARGE, name="large", relax_and_fix=True, patience=1)
MEDIUM = replace(LARGE, name="medium", joint_branching=True, brief_rounds=2)
SMALL = replace(MEDIUM, name="small", full_branching=True, patience=3, brief_rounds=3)
CHAIN = Strategy("chain", delivery_days=True, is_chain=True, fills_trucks=False, patience=1)
BY_COLUMNS = {1500: SMALL, 6000: MEDIUM, 30_000: LARGE, 100_000: VERY_LARGE, math.inf: HUGE}
"""Each strategy under the most columns that it serves."""


def choose_strategy(formulation: Formulation) -> Strategy:
    program = formulation.program
    strategy = next(each for most, each in BY_COLUMNS.items() if len(program) <= most)
    if formulation.network.has_shelf_life:  # Batches slow every dive, since what is left of a lot may expire.
        strategy = replace(strategy, relax_and_fix=strategy.full_branching, fills_trucks=strategy.full_relaxation)
    is_approximate, has_gates = formulation.network.uncertain, bool((formulation.gates != MISSING).any())
    if has_gates and len(formulation.columns["trips"]) > MANY_TRIPS and not strategy.joint_branching:
        strategy = CHAIN if strategy.full_relaxation else replace(strategy, delivery_days=True, fills_trucks=False)
    elif has_gates and not is_approximate:  # Facility location knows nothing of the buffers that fewer days call for.
        strategy = replace(strategy, delivery_days=True)
    integers = EXACT_INTEGERS // 8 if is_approximate else EXACT_INTEGERS  # Curves make many near ties.
    is_tiny = int(program.integer.sum()) <= integers and len(program) <= EXACT_COLUMNS
    return replace(strategy, approximate=is_approximate, exact=is_tiny)
