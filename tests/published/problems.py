"""Published problems written as Freshplan cases. Each function names the source of its figures."""

from pathlib import Path

from tests.cases import chain_tables, periods

ALL_ORDERS = dict(product="Together", processing_point="Together", period="Together")


def table(text):
    """Rows of numbers from lines of text. A dash is an empty cell."""
    return [[None if cell == "-" else float(cell) for cell in line.split()] for line in text.strip().splitlines()]


def cells(rows):
    """Each filled cell as its row's number, its column's number and its value."""
    return [(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None]


def free_lanes(pairs):
    return [dict(processing_point=point, distribution_centre=centre, ltl_rate=0) for point, centre in pairs]


def own_docks(count):
    """Delivery lanes by which each market is served free from a dock of its own."""
    return [dict(distribution_centre=f"Dock {m}", outlet=f"Market {m}", delivery_cost=0) for m in range(count)]


def markets(demands):
    return [dict(outlet=f"Market {m}", demand=demand) for m, demand in enumerate(demands)]


def sources(supplies):
    return [dict(processing_point=f"Source {s}", receiving_capacity=supply) for s, supply in enumerate(supplies)]


def wagner_whitin():
    """Wagner and Whitin, "Dynamic version of the economic lot size model", Management Science 5 (1958)."""
    demands = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    set_ups = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    return chain_tables(
        periods=periods(12),
        offers=[dict(supplier="S", period=str(t + 1), price=0, order_cost=cost) for t, cost in enumerate(set_ups)],
        centres=[dict(storage_capacity=0)],
        outlets=[dict(holding_cost=1)],
        demand=[dict(outlet="O", period=str(t + 1), demand=demand) for t, demand in enumerate(demands)],
    )


def dantzig():
    """The transport problem of Dantzig, "Linear Programming and Extensions" (1963), in thousands of dollars."""
    rates = [[0.225, 0.153, 0.162], [0.225, 0.162, 0.126]]
    return chain_tables(
        offers=[dict(supplier="S", price=0)],
        processing=sources([350, 600]),
        truck_lanes=[
            dict(processing_point=f"Source {s}", distribution_centre=f"Dock {m}", ltl_rate=rate)
            for s, m, rate in cells(rates)
        ],
        delivery_lanes=own_docks(3),
        demand=markets([325, 300, 275]),
    )


def balinski():
    """Balinski, "Fixed-cost transportation problems", Naval Research Logistics Quarterly 8 (1961): 8 by 12.

    A route's fixed charge is the cost of one truck that is large enough for all that could go that way.
    """
    supplies, demands = [15, 20, 45, 35, 25, 35, 10, 25], [20, 15, 20, 15, 5, 20, 30, 10, 35, 25, 10, 5]
    fixed_charges = table("""
        11 16 18 17 10 20 17 13 15 12 14 14
        14 17 17 13 15 13 16 11 20 11 15 10
        12 13 20 17 13 15 16 13 12 13 10 18
        16 19 16 11 15 12 18 12 18 13 13 14
        19 18 15 16 12 14 20 19 11 17 16 18
        13 20 20 17 15 12 14 11 12 19 15 16
        11 12 15 10 17 11 11 16 10 18 17 12
        17 10 20 12 17 20 16 15 10 12 16 18
    """)
    unit_costs = table("""
        0.69 0.64 0.71 0.79 1.70 2.83 2.02 5.64 5.94 5.94 5.94 7.68
        1.01 0.75 0.88 0.59 1.50 2.63 2.26 5.64 5.85 5.62 5.85 4.94
        1.05 1.06 1.08 0.64 1.22 2.37 1.66 5.64 5.91 5.62 5.91 4.94
        1.94 1.50 1.56 1.22 1.98 1.98 1.36 6.99 6.99 6.99 6.99 3.68
        1.61 1.40 1.61 1.33 1.68 2.83 1.54 4.26 4.26 4.26 4.26 2.99
        5.29 5.94 6.08 5.29 5.96 6.77 5.08 0.31 0.21 0.17 0.31 1.53
        5.29 5.94 6.08 5.29 5.96 6.77 5.08 0.55 0.35 0.40 0.19 1.53
        5.29 6.08 6.08 5.29 5.96 6.45 5.08 2.43 2.30 2.33 1.81 2.50
    """)
    return chain_tables(
        offers=[dict(supplier="S", price=0)],
        processing=sources(supplies),
        truck_lanes=[
            dict(processing_point=f"Source {s}", distribution_centre=f"Route {s} to {m}")
            | dict(truck_cost=charge, truck_capacity=min(supplies[s], demands[m]))
            for s, m, charge in cells(fixed_charges)
        ],
        delivery_lanes=[
            dict(distribution_centre=f"Route {s} to {m}", outlet=f"Market {m}", delivery_cost=cost)
            for s, m, cost in cells(unit_costs)
        ],
        demand=markets(demands),
    )


def cap41():
    """Capacitated warehouse location, problem cap41 of Beasley's OR-Library (1990): 16 sites and 50 customers.

    cap41.txt has a line for each customer: its demand, and then the cost of a unit from each site.
    """
    customers = table(Path(__file__).with_name("cap41.txt").read_text())
    free_site = 10
    return chain_tables(
        offers=[
            dict(supplier="S", processing_point=f"Source {s}", price=0, order_cost=0 if s == free_site else 7500)
            for s in range(16)
        ],
        processing=sources([5000] * 16),
        truck_lanes=free_lanes((f"Source {s}", f"Dock {s}") for s in range(16)),
        delivery_lanes=[
            dict(distribution_centre=f"Dock {s}", outlet=f"Market {m}", delivery_cost=cost)
            for m, s, cost in cells([line[1:] for line in customers])
        ],
        demand=markets(line[0] for line in customers),
    )


def bid():
    """Bid evaluation, from Bracken and McCormick, "Selected Applications of Nonlinear Programming" (1968)."""
    breaks = [("B", 70_000, 66.049), ("B", 100_000, 64.099), ("B", 150_000, 62.119), ("E", 42_000, 68.15)]
    return chain_tables(
        offers=[
            dict(supplier="A", price=61.15, capacity=33_000, order_cost=3855.84),
            dict(supplier="B", price=68.099, capacity=160_000, order_cost=125_804.84, minimum_order=22_000),
            dict(supplier="C", price=62.19, capacity=165_600, order_cost=13_456),
            dict(supplier="D", price=72.488, capacity=12_000, order_cost=6583.98),
            dict(supplier="E", price=70.15, capacity=77_000),
        ],
        price_breaks=[
            dict(supplier=supplier, from_quantity=start, price=price, applies_to="extra units")
            for supplier, start, price in breaks
        ],
        outlets=[dict(storage_capacity=0)],
        demand=[dict(outlet="O", demand=239_600.48)],
    )


def gasoline():
    """From Postek, Zocca, Gromicho and Kantor, "Hands-On Mathematical Optimization with Python"."""
    cents = table("""
         8.3   8.1  8.3   9.3  10.1  9.8   -     7.5
        10.2  12.0  -     8.0  10.0 10.0   8.0  10.0
         8.75  8.75 8.75  8.75  8.75 8.75  8.75  8.75
    """)
    return chain_tables(
        offers=[dict(supplier="ABC"[j], processing_point=f"Tank {m}", price=rate / 100) for j, m, rate in cells(cents)],
        contracts=[
            dict(supplier=supplier, maximum_quantity=most, **ALL_ORDERS)
            for supplier, most in dict(A=100_000, B=80_000, C=500_000).items()
        ],
        processing=[dict(processing_point=f"Tank {m}") for m in range(8)],
        truck_lanes=free_lanes((f"Tank {m}", f"Dock {m}") for m in range(8)),
        delivery_lanes=own_docks(8),
        demand=markets([30_000, 40_000, 50_000, 20_000, 30_000, 45_000, 80_000, 18_000]),
    )


def steel():
    """Multi-commodity transport with fixed charges, from Fourer, Gay and Kernighan, "AMPL" (2003).

    Each mill is a supplier, and each route a processing point, whose fixed charge is a delivery fee.
    """
    mills = ("Gary", "Cleveland", "Pittsburgh")
    supplies = dict(bands=[400, 700, 800], coils=[800, 1600, 1800], plate=[200, 300, 300])
    demands = dict(
        bands=[300, 300, 100, 75, 650, 225, 250],
        coils=[500, 750, 400, 250, 950, 850, 500],
        plate=[100, 100, 0, 50, 200, 100, 250],
    )
    unit_costs = dict(
        bands=[[30, 10, 8, 10, 11, 71, 6], [22, 7, 10, 7, 21, 82, 13], [19, 11, 12, 10, 25, 83, 15]],
        coils=[[39, 14, 11, 14, 16, 82, 8], [27, 9, 12, 9, 26, 95, 17], [24, 14, 17, 13, 28, 99, 20]],
        plate=[[41, 15, 12, 16, 17, 86, 8], [29, 9, 13, 9, 28, 99, 18], [26, 14, 17, 13, 31, 104, 20]],
    )
    fixed_charges = table("""
        3000 1200 1200 1200 2500 3500 2500
        2000 1000 1500 1200 2500 3000 2200
        2000 1200 1500 1500 2500 3500 2200
    """)
    routes = {(j, m): f"{mills[j]} to {m}" for j, m, _ in cells(fixed_charges)}
    route_limit = ALL_ORDERS | dict(supplier="All", processing_point="All", maximum_quantity=625)
    mill_limits = [
        ALL_ORDERS | dict(supplier=mill, product=product, maximum_quantity=most)
        for product, by_mill in supplies.items()
        for mill, most in zip(mills, by_mill, strict=True)
    ]
    return chain_tables(
        products=[dict(product=product) for product in supplies],
        offers=[
            dict(supplier=mills[j], product=product, processing_point=routes[j, m], price=cost)
            for product, costs in unit_costs.items()
            for j, m, cost in cells(costs)
        ],
        order_terms=[
            dict(supplier=mills[j], processing_point=routes[j, m], delivery_fee=charge)
            for j, m, charge in cells(fixed_charges)
        ],
        contracts=[route_limit, *mill_limits],
        processing=[dict(processing_point=route) for route in routes.values()],
        truck_lanes=free_lanes((route, f"Dock {m}") for (_, m), route in routes.items()),
        delivery_lanes=own_docks(7),
        demand=[row | dict(product=product) for product, by_market in demands.items() for row in markets(by_market)],
    )


def two_trucks():
    """Problem 87 of the IndustryOR benchmark. Its two kinds of hold are written as weight and as volume."""
    lane = dict(processing_point="P", distribution_centre="D")
    return chain_tables(
        products=[dict(product="Dense", weight=1, volume=0), dict(product="Bulky", weight=0, volume=1)],
        offers=[dict(supplier="S", price=0)],
        truck_lanes=[lane | dict(truck_cost=30, truck_capacity=20, truck_volume=40)],
        vehicles=[lane | dict(vehicle="B", truck_cost=40, truck_capacity=30, truck_volume=30)],
        demand=[dict(outlet="O", product="Dense", demand=3000), dict(outlet="O", product="Bulky", demand=4000)],
    )


def expiring_stock():
    """Example 1 of Microsoft's Dynamics 365 guide to planning with limited shelf life. Its plan buys two units."""
    return chain_tables(
        periods=periods(8),
        products=[dict(product="Fish", shelf_life=11)],
        offers=[dict(supplier="S", price=1, minimum_order=1)],
        stock=[
            dict(site="D", product="Fish", quantity=1, arrives="1", life_left=6),
            dict(site="D", product="Fish", quantity=1, arrives="3", life_left=3),
        ],
        outlets=[dict(storage_capacity=0, minimum_life=1)],
        demand=[dict(outlet="O", period=period, demand=units) for period, units in {"2": 2, "5": 1, "6": 1}.items()],
    )
