"""One set of books for all the views of a plan."""

from functools import lru_cache

from engine.case.network import Network
from engine.plan.ledger import Ledger
from engine.plan.plan import Plan


@lru_cache(maxsize=8)
def books_of(network: Network, plan: Plan) -> Ledger:
    """A page asks for several views of the same few plans, and laying a plan out is most of the work of each."""
    return Ledger(network, plan)
