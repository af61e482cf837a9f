"""Solved cases for the tests of views, workbooks and pages."""

from functools import cache

from engine.analysis.answers import solve
from engine.case.build import build_case
from engine.case.settings import Settings
from engine.reading import read_case
from scripts.make_samples import FOLDER
from tests.cases import chain, periods


@cache
def fish(file="fish.xlsx", **settings):
    return solve(read_case(FOLDER / file).with_settings(**settings))


def solved(settings=None, **sheets):
    """The network and the cheapest plan of a `chain`."""
    result = solve(chain(settings, **sheets))
    return result.case.network, result.plan


@cache
def every_option(**settings):
    """Synthetic. Its plans have stock, spoilage, rejects, a shortage, a lead time and all three freight modes."""
    demand = {("O1", "Cod"): (90, 140, 60), ("O2", "Cod"): (50, 20, 190), ("O2", "Eel"): (30, 0, 45)}
    case = chain(
        {"max_suppliers": 2, "currency": "$", "solver": "highs"} | settings,
        periods=periods(3),
        products=[
            dict(product="Cod", weight=2, spoilage_rate=0.05),
            dict(product="Eel", weight=0.5, spoilage_rate=0.1),
            dict(product="Unsold", spoilage_rate=0.02),
        ],
        offers=[
            dict(supplier="Near", price=12, capacity=160, on_time=0.98, acceptance=0.96, order_multiple=10),
            dict(supplier="Far", product="Cod", price=9, capacity=90, on_time=0.8, on_time_low=0.7, lead_time=1)
            | dict(minimum_order=40, order_cost=25),
        ],
        processing=[
            dict(processing_point="P1", receiving_capacity=170, receiving_cost=0.5, sorting_cost=1, reject_rate=0.04),
            dict(processing_point="P2", dispatch_capacity=110, dispatch_cost=0.7),
            dict(processing_point="P2", product="Eel", opening_stock=8),
        ],
        truck_lanes=[
            dict(processing_point="P1", distribution_centre="D1", truck_cost=90, truck_capacity=150, ltl_rate=1),
            dict(processing_point="P2", distribution_centre="D1", truck_cost=70, truck_capacity=120),
            dict(processing_point="P2", distribution_centre="D2", ltl_rate=0.4, ltl_limit=100),
        ],
        centres=[dict(holding_cost=0.3, holding_cost_high=0.5, opening_stock=5, storage_capacity=60)],
        delivery_lanes=[
            dict(distribution_centre="D1", outlet="All", delivery_cost=1.5),
            dict(distribution_centre="D2", outlet="O2", delivery_cost=0.5),
        ],
        outlets=[
            dict(holding_cost=0.6, inspection_cost=0.2),
            dict(product="Cod", opening_stock=12, safety_stock=4, storage_capacity=25, shortage_cost=40),
            dict(outlet="O1", product="Cod", period="3", shortage_cost=12),
        ],
        demand=[
            dict(outlet=outlet, product=product, period=str(period), demand=amount, demand_high=1.2 * amount)
            for (outlet, product), amounts in demand.items()
            for period, amount in enumerate(amounts, 1)
        ],
    )
    return solve(case)


def day(number):
    return f"2027-01-{10 + number}"


def every_term_case(**settings):
    """Synthetic. Four days, from Monday 11 January 2027, that use every sheet and column of format 2."""
    lane = dict(processing_point="Dock", distribution_centre="Town")
    whole = dict(product="Together", processing_point="Together", period="Together")
    demand = {
        ("Shop", "Milk"): (60, 90, 110, 70),
        ("Shop", "Crisps"): (20, 60, 40, 30),
        ("Kiosk", "Milk"): (0, 0, 35, 25),
    }
    return chain(
        {"name": "Every term (synthetic)", "currency": "£", "max_suppliers": 2, "acceptance_losses": "yes"}
        | {"solver": "highs"}
        | settings,
        periods=[dict(period=day(number)) for number in range(1, 5)],
        products=[
            dict(product="Milk", weight=2, volume=0.01, shelf_life=3, disposal_cost=0.2),
            dict(product="Crisps", weight=0.1, volume=0.05, shelf_life=30, spoilage_rate=0.01),
        ],
        offers=[
            dict(supplier="Farm", product="Milk", price=1.3, on_time=0.99, acceptance=0.98, capacity=200),
            dict(supplier="Co-op", product="Milk", price=1, on_time=0.85, shelf_life=2, lead_time=1),
            dict(supplier="Co-op", product="Crisps", price=0.5, on_time=0.85, order_cost=1),
        ],
        processing=[dict(processing_point="Dock", reject_rate=0.02, receiving_cost=0.01)],
        truck_lanes=[
            lane | dict(truck_cost=30, truck_capacity=600, truck_volume=10, trucks_available=1),
            lane | dict(distribution_centre="Coast", ltl_rate=0.05, transit_time=1),
        ],
        vehicles=[
            lane | dict(vehicle="Van", truck_cost=12, truck_capacity=250, truck_volume=3, trucks_available=1),
            lane | dict(distribution_centre="Coast", vehicle="Van", truck_cost=40, truck_capacity=250, truck_volume=3),
        ],
        centres=[dict(holding_cost=0.01)],
        delivery_lanes=[
            dict(distribution_centre="Town", outlet="Shop", delivery_cost=0.03),
            dict(distribution_centre="Coast", outlet="Kiosk", delivery_cost=0.5),
            dict(distribution_centre="Town", outlet="Kiosk", delivery_cost=0.05, transit_time=1),
        ],
        outlets=[dict(holding_cost=0.02, shortage_cost=5), dict(outlet="Shop", product="Crisps", minimum_life=5)],
        demand=[
            dict(outlet=outlet, product=product, period=day(number), demand=amount)
            for (outlet, product), amounts in demand.items()
            for number, amount in enumerate(amounts, 1)
        ],
        stock=[
            dict(site="Shop", site_type="outlet", product="Milk", quantity=75, use_by=day(1)),
            dict(site="Town", product="Crisps", quantity=30, life_left=12),
            dict(site="Town", product="Milk", quantity=10, arrives=day(2), life_left=2),
        ],
        open_orders=[
            dict(supplier="Farm", product="Milk", processing_point="Dock", period=day(1), quantity=40, life_left=3),
            dict(supplier="Co-op", product="Crisps", processing_point="Dock", period=day(4), quantity=320)
            | dict(use_by="2027-02-12"),
        ],
        order_terms=[dict(supplier="Co-op", delivery_fee=4, minimum_order_value=60)],
        price_breaks=[
            dict(supplier="Co-op", product="Milk", from_quantity=100, discount=0.05),
            dict(supplier="Farm", product="Milk", from_quantity=50, price=1.2, applies_to="extra units"),
        ],
        contracts=[
            whole
            | dict(supplier="Farm", product="Milk", minimum_quantity=150, maximum_quantity=400, minimum_share=0.1),
            whole | dict(supplier="Co-op", maximum_share=0.8, maximum_spend=500),
        ],
        space=[dict(site="Town", space=4), dict(site="Shop", site_type="outlet", space=1)],
    )


@cache
def every_term(**settings):
    return solve(every_term_case(**settings))


def planned(tables, **settings):
    """The cheapest plan for these sheets."""
    return solve(build_case(tables, Settings(**{"method": "cheapest", "gap": 0, "solver": "highs"} | settings)))


@cache
def one_shop():
    offers = [dict(supplier="Farm", price=2)]
    return planned({"Products": [dict(product="Eggs")], "Offers": offers, "Demand": [dict(demand=30)]})


def link(start, end, **terms):
    return {"from": start, "to": end, **terms}


@cache
def every_link():
    """Synthetic. Two days with every kind of lane and every sheet of format 3. A centre and an outlet are both Town."""
    tables = {
        "Periods": [dict(period=day(1)), dict(period=day(2))],
        "Products": [dict(product="Plums", unit="kg", shelf_life=3, code="P1"), dict(product="Melon", weight=2)],
        "Offers": [
            dict(supplier="Huerta", product="Plums", deliver_to="Dock", price=20, price_per=10, supplier_s_code="C-10"),
            dict(supplier="Farm", product="Melon", deliver_to="Quay", price=3, valid_from=day(1), valid_to=day(9)),
            dict(supplier="Farm", product="Melon", deliver_to="Hub", price=4, lead_time=1, working_days="yes"),
        ],
        "Processing": [dict(processing_point="Dock")],
        "Delivery lanes": [dict(distribution_centre="Town", outlet="Town", delivery_cost=0.1)],
        "Lanes": [
            link("Dock", "Hub", truck_cost=20, truck_capacity=50, ltl_rate=1, trip_cost=2),
            link("Hub", "All centres", cost_per_unit=0.1),
            link("Hub", "Quay", product="Plums", trip_cost=5, multiple=12),
            link("Quay", "Kiosk", cost_per_unit=0.5),
            link("Kiosk", "Quay", cost_per_unit=0.5),
        ],
        "Outlets": [dict(holding_cost=0.01)],
        "Demand": [
            dict(outlet="Town", product="Plums", demand=20.5),
            dict(outlet="Quay", product="Punnet", demand=20),
            dict(outlet="Kiosk", product="Melon", period=day(1), demand=10),
        ],
        "Recipes": [dict(sold_as="Punnet", product="Plums", quantity=0.5)],
        "Bookings": [dict(outlet="Quay", product="Melon", period=day(2), quantity=7)],
        "Standing orders": [dict(supplier="Farm", product="Melon", deliver_to="Quay", period="Mon-Fri", quantity=4)],
        "Order terms": [dict(supplier="Huerta", delivery_fee=10, free_from=100), dict(supplier="Farm", delivery_fee=1)],
        "Supplier details": [dict(supplier="Huerta", currency="EUR", exchange_rate=0.5, email="a@huerta.example")],
        "Site details": [dict(site="Quay", code="Q", address="1 The Quay")],
        "Closed": [dict(name="Kiosk", period="Tue")],
    }
    return planned(tables, name="Every link (synthetic)", company="Plum & Co", currency="£", unit="melons")
