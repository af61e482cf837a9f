"""One ledger for all the views of a plan."""

from functools import lru_cache

from engine.case.network import Network
from engine.plan.ages import Ages, ages
from engine.plan.ledger import Ledger
from engine.plan.plan import Plan


@lru_cache(maxsize=8)
def ledger_of(network: Network, plan: Plan) -> Ledger:
    """A page asks for several views of the same few plans, and laying a plan out is most of the work of each."""
    return Ledger(network, plan)


@lru_cache(maxsize=4)
def ages_of(network: Network, plan: Plan) -> Ages:
    return ages(ledger_of(network, plan))
