"""Demand and bookings, with each recipe replaced by its products."""

import numpy as np

from engine.case.defaults import crisp, triple
from engine.case.table import Table


def in_products(sales: Table, recipes: Table) -> Table:
    """A row for each product that a row of Demand or Bookings takes: `per` unit of what it is `sold_as`.

    On those sheets the names of the recipes follow those of the products.
    """
    products = len(recipes.names["product"])
    own = np.flatnonzero(sales["product"] < products)
    part, made = recipes.join(sales.assign(sold_as=sales["product"] - products), ("sold_as",))
    rows = sales.take(np.append(own, made))
    return rows.keyed(rows.keys, {**rows.names, **recipes.names, "sold_as": sales.names["product"]}).assign(
        sold_as=rows["product"],
        product=np.append(sales["product"][own], recipes["product"][part]),
        per=np.append(np.ones(len(own)), recipes["quantity"][part]),
    )


def with_demand(nodes: Table, demands: Table, bookings: Table, caution: float) -> Table:
    """The nodes with their `demand`, which is what is `booked` and the `forecast` that is planned for.

    `demand_low`, `demand_likely`, `demand_high` and the planning figure `demand_mean` include the bookings. Where
    several demands meet, they are taken to be independent: their distances to low and to high add as squares.
    """
    low, likely, high = (demands["per"] * side for side in triple(demands, "demand", 0.0))
    means, booked = crisp(low, likely, high), nodes.total(bookings, bookings["per"] * bookings["quantity"])
    mean, is_shared = nodes.total(demands, means), nodes.count(demands) > 1
    low, high = (
        np.where(
            is_shared, mean + sign * np.sqrt(nodes.total(demands, (side - means) ** 2)), nodes.total(demands, side)
        )
        for sign, side in ((-1, low), (1, high))
    )
    forecast = mean + caution * (high - mean)
    return nodes.assign(
        demand=booked + forecast,
        booked=booked,
        forecast=forecast,
        demand_mean=booked + mean,
        demand_low=booked + low,
        demand_likely=booked + np.clip(nodes.total(demands, likely), low, high),
        demand_high=booked + high,
        allowed_shortage=np.where(np.isnan(nodes["shortage_cost"]), 0.0, np.minimum(forecast, nodes["shortage_limit"])),
    )
