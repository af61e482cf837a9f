"""Stock, batch by batch: what it costs, what spoils or expires, and the room that it takes."""

from engine.case.network.batches import expires
from engine.case.network.limits import SAFETY_STOCK, SPACE, STORAGE
from engine.model.rules import BalanceTerm, Constraints, Model, Rules
from engine.model.variables import Role, sums
from engine.plan.plan import holding_parts

RULES = Rules()


@RULES.rule()
def storage(model: Model) -> Constraints:
    """I ≤ storage capacity, over all batches of a product. In its last period a batch has no I, and expires."""
    network, batches = model.network, model.routes.batches
    kept, ending = (batches.take(batches["keeps"] & is_so) for is_so in (~expires(batches), expires(batches)))
    stock, expired = model.add("stock", Role.FLOW, kept), model.add("expired", Role.FLOW, ending)
    for part, is_own in holding_parts(kept):
        model.charge(part, stock, kept["holding_cost"] * is_own)
    model.charge("disposal", expired, network.products.lookup("disposal_cost", ending))
    model.balance += [
        BalanceTerm("stock", kept, -1 - network.products.lookup("spoilage_rate", kept)),
        BalanceTerm("stock", kept.later(1), 1.0),
        BalanceTerm("expired", ending, -1.0),
    ]
    if network.uncertain:  # Storage and space are then targets.
        return
    if network.has_shelf_life:
        yield from model.at_most(STORAGE, network.nodes, [(stock, 1.0)])
    else:
        yield from model.each_at_most(STORAGE, stock)


@RULES.rule()
def safety_stock(model: Model) -> Constraints:
    """I + expired ≥ safety stock"""
    nodes = model.network.nodes.take(model.network.nodes["safety_stock"] > 0)
    terms = (model["stock"], 1.0), (model["expired"], 1.0), (model.easing(SAFETY_STOCK, nodes), 1.0)
    yield from (left >= least for left, least in zip(sums(nodes, terms), nodes["safety_stock"].tolist(), strict=True))


@RULES.rule()
def space(model: Model) -> Constraints:
    """Σ_i volume × I ≤ space"""
    network, stock = model.network, model["stock"]
    volumes = network.products.lookup("volume", stock.table)
    if not network.uncertain:
        yield from model.at_most(SPACE, network.space, [(stock, volumes)], unit=network.typical_volume)
