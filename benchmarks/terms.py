"""Terms of trade for the synthetic networks: packs, all that a fresh-food business has, or a chain of shops."""

import numpy as np
import pandas as pd

from engine.case.build import build_case
from engine.case.case import Case

Tables = dict[str, pd.DataFrame]


def _tables(case: Case) -> Tables:
    return {name: rows.copy() for name, rows in case.tables.items() if len(rows)}


def _by_product(case: Case, amounts: np.ndarray) -> pd.Series:
    return pd.Series(amounts, index=list(case.names["product"]))


def _sales(case: Case) -> pd.Series:
    """Each product's demand in an average period."""
    network = case.network
    return _by_product(
        case, network.products.total(network.outlets, network.outlets["demand"]) / len(case.names["period"])
    )


def with_packs(case: Case, seed: int) -> Case:
    """Case packs, minimum orders, order costs, small stores, and no LTL on about half of the lanes."""
    dice, tables = np.random.default_rng([seed, 1]), _tables(case)
    offers, lanes = tables["Offers"], tables["Truck lanes"]
    deal = offers.groupby(["supplier", "product"], observed=True).ngroup().to_numpy()
    packs = _by_product(case, dice.choice([12, 20, 24, 48, 100], len(case.names["product"])))
    offers["order_multiple"] = packs[offers["product"]].to_numpy()
    offers["order_cost"] = dice.choice([500, 1500, 3000], deal.max() + 1)[deal]
    offers["minimum_order"] = np.minimum(100 * dice.integers(4, size=deal.max() + 1)[deal], offers["capacity"] // 2)
    lanes["ltl_rate"] = lanes["ltl_rate"].mask(dice.random(len(lanes)) < 0.5)
    tables["Centres"]["storage_capacity"] = 400
    tables["Outlets"] = tables["Outlets"].assign(storage_capacity=40, safety_stock=5)
    return build_case(tables, case.settings)


def with_trade(case: Case, seed: int) -> Case:
    """Shelf life, lead and transit times, stock and open orders, supplier terms, vans and shared space.

    Demand may go short, at three times the price, so there is always a plan.
    """
    dice, tables, count = np.random.default_rng([seed, 2]), _tables(case), len(case.names["product"])
    products, offers, outlets = tables["Products"], tables["Offers"], tables["Outlets"]
    prices = offers.groupby("product", observed=True)["price"].mean().rename(index=str)
    packs = _by_product(case, dice.choice([6, 12, 24, 48], count))
    lead_times = pd.Series(
        np.where(dice.random(len(case.names["supplier"])) < 0.25, 2, 1), list(case.names["supplier"])
    )
    products["shelf_life"], products["disposal_cost"] = dice.choice([3, 3, 4, 5, 7], count), 4
    products["spoilage_rate"] /= 4
    products["volume"] = (products["weight"] * dice.uniform(0.0015, 0.004, count)).round(4)
    offers["order_multiple"] = packs[offers["product"]].to_numpy()
    offers["lead_time"] = lead_times[offers["supplier"]].to_numpy()
    outlets["minimum_life"], outlets["shortage_cost"] = 2, (3 * prices[outlets["product"]]).round().to_numpy()
    tables |= (
        _supplier_terms(case, prices, dice) | _fleet(tables["Truck lanes"]) | _goods_and_space(case, products, packs)
    )
    return build_case(tables, case.settings)


def with_shops(case: Case, seed: int) -> Case:
    """Depots that send whole crates by van, and one dearer supplier who delivers to the door."""
    dice, tables, names = np.random.default_rng([seed, 3]), _tables(case), case.names
    offers, sales, demand = tables["Offers"], _sales(case), tables["Demand"]
    offers = offers[offers["processing_point"] == names["processing_point"][0]]
    prices = offers.groupby("product", observed=True)["price"].mean().rename(index=str)
    crates = _by_product(case, dice.choice([8, 12, 15], len(sales)))
    takings = float((sales * prices).sum()) / len(names["outlet"])
    is_local = offers["supplier"] == names["supplier"][-1]
    offers = offers.drop(columns=["processing_point", "capacity"]).assign(
        deliver_to=np.where(is_local, "All outlets", "All centres"),
        price=(offers["price"] * np.where(is_local, 1.08, 1.0)).round(2),
        order_multiple=crates[offers["product"]].to_numpy() * np.where(is_local, 1, 5),
        lead_time=1,
    )
    roads = tables["Delivery lanes"].sort_values("delivery_cost").groupby("outlet", observed=True).head(2)
    roads = pd.DataFrame({"from": roads["distribution_centre"], "to": roads["outlet"], "far": roads["delivery_cost"]})
    trips = roads.assign(product="All", trip_cost=(takings * (0.03 + roads["far"] / 120)).round())
    loads = roads.merge(crates.rename("multiple").rename_axis("product").reset_index(), how="cross")
    lost_sales = (2 * prices[list(sales.index)]).round().to_numpy()
    first = demand[demand["period"] == names["period"][0]]
    fee = round(takings * len(names["outlet"]) / len(names["distribution_centre"]) / 100)
    terms = [{"supplier": name, "delivery_fee": fee, "minimum_order_value": 8 * fee} for name in names["supplier"][:-1]]
    shops = {
        "Products": tables["Products"].assign(shelf_life=dice.choice([3, 4, 6], len(sales)), spoilage_rate=0.0),
        "Offers": offers,
        "Lanes": pd.concat([trips, loads], ignore_index=True).drop(columns="far"),
        "Centres": tables["Centres"].assign(holding_cost=0.8),
        "Outlets": tables["Outlets"].assign(holding_cost=1.5, shortage_cost=lost_sales),
        "Order terms": pd.DataFrame([*terms, {"supplier": names["supplier"][-1], "minimum_order_value": takings // 8}]),
        "Stock": pd.DataFrame({"site": first["outlet"], "product": first["product"], "quantity": first["demand_high"]}),
    }
    return build_case({name: tables[name] for name in ("Periods", "Demand")} | shops, case.settings)


def _supplier_terms(case: Case, prices: pd.Series, dice: np.random.Generator) -> Tables:
    suppliers, points, sales = list(case.names["supplier"]), len(case.names["processing_point"]), _sales(case)
    usual_value = (sales * prices).mean() / points
    deals = case.tables["Offers"][["supplier", "product"]].astype(str).drop_duplicates()
    sold = sales[deals["product"]].to_numpy()
    drops = pd.DataFrame({"supplier": suppliers}).assign(
        delivery_fee=(usual_value * dice.uniform(0.01, 0.04, len(suppliers))).round(),
        minimum_order_value=(usual_value * dice.uniform(0.3, 1.0, len(suppliers))).round(),
    )
    breaks = deals.assign(
        from_quantity=(1.2 * sold / points).round(),
        discount=dice.choice([0.02, 0.03, 0.05], len(deals)),
        applies_to=np.where(dice.random(len(deals)) < 1 / 3, "extra units", "all units"),
    )
    shares = pd.DataFrame(
        [
            {"supplier": "All", "maximum_share": max(0.4, 2 / len(suppliers))},
            {"supplier": suppliers[-1], "minimum_share": 0.5 / len(suppliers)},
        ]
    ).assign(product="Together", processing_point="Together", period="Together")
    caps = deals.assign(
        processing_point="Together", period="All", maximum_quantity=(sold * dice.uniform(0.6, 1.2, len(deals))).round()
    )
    return {
        "Order terms": drops,
        "Price breaks": breaks[dice.random(len(deals)) < 0.4],
        "Contracts": pd.concat([shares, caps], ignore_index=True) if points > 1 else shares,
    }


def _fleet(lanes: pd.DataFrame) -> Tables:
    """The longer half of the lanes take a period, and each lane also has two vans."""
    transit_times = np.where(lanes["truck_cost"] > lanes["truck_cost"].median(), 1, 0)
    vans = lanes[["processing_point", "distribution_centre"]].assign(
        vehicle="Van",
        truck_cost=(0.45 * lanes["truck_cost"]).round(),
        truck_capacity=700,
        truck_volume=2,
        trucks_available=2,
    )
    return {"Truck lanes": lanes.assign(truck_volume=6, transit_time=transit_times), "Vehicles": vans}


def _goods_and_space(case: Case, products: pd.DataFrame, packs: pd.Series) -> Tables:
    """The first period's supply is already ordered, and each site has room for half a period's sales."""
    names, sales, demand = case.names, _sales(case), case.tables["Demand"]
    centres, points = names["distribution_centre"], names["processing_point"]
    sources = case.tables["Offers"][["supplier", "product"]].astype(str).drop_duplicates("product")
    quantities = packs * (sales / len(points) / packs).round()
    placed = sources.assign(period=names["period"][0], quantity=quantities[sources["product"]].to_numpy())
    stock = pd.DataFrame(
        {"product": sales.index, "quantity": (0.4 * sales / len(centres)).round().to_numpy(), "life_left": 2}
    )
    volumes = pd.Series(products["volume"].to_numpy(), products["product"].astype(str))
    sold = demand["demand"] * volumes[demand["product"]].to_numpy() / len(names["period"])
    rooms = sold.groupby(demand["outlet"].astype(str)).sum() / 2
    rooms = pd.concat([rooms, pd.Series(rooms.sum() / len(centres), list(centres))]).round(2)
    return {
        "Open orders": placed.merge(pd.DataFrame({"processing_point": points}), how="cross"),
        "Stock": stock.merge(pd.DataFrame({"site": centres}), how="cross"),
        "Space": pd.DataFrame({"site": rooms.index, "space": rooms.to_numpy()}),
    }
