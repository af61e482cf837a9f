"""Four weeks of mornings, against books that the test keeps by itself."""

import random
from collections import defaultdict

import pandas as pd
import pytest

from engine import Case, solve
from engine.case.build import build_case
from engine.case.problem_log import ProblemLog
from engine.case.settings import Settings
from engine.history.sales import read_sales
from engine.solving.control import Effort
from engine.store.encoding import Packed
from engine.views.picking import picks_of
from engine.weekly import drafts
from engine.weekly.book import OrderBook, cancel, send, take_back
from engine.weekly.counts import read_counts
from engine.weekly.morning import Came, Morning
from tests.properties.random_cases import seeds
from tests.weekly.plans import day, days

LIVES, SHOPS = {"Milk": 3, "Eggs": 6}, ("Hill", "Quay")
MORNINGS = 28


def business(rng):
    offers = [
        dict(supplier="Near", deliver_to="Depot", price=2, on_time=0.99, lead_time=rng.choice([0, 1])),
        dict(
            supplier="Far", deliver_to="Depot", price=1.5, on_time=0.8, lead_time=2, order_multiple=rng.choice([1, 6])
        ),
    ]
    sheets = {
        "Periods": days(4),
        "Products": [dict(product=name, shelf_life=life, selling_price=4) for name, life in LIVES.items()],
        "Offers": offers,
        "Order terms": [dict(supplier="Far", delivery_fee=4)],
        "Standing orders": [dict(supplier="Near", product="Milk", deliver_to="Hill", period="Tue", quantity=5)],
        "Closed": [dict(name="Far", period="Sun")],
        "Lanes": [{"from": "Depot", "to": shop, "transit_time": at} for at, shop in enumerate(SHOPS)],
        "Outlets": [dict(holding_cost=0.05, shortage_cost=4)],
        "Demand": [dict(outlet=shop, demand_low=3, demand=8, demand_high=14) for shop in SHOPS],
    }
    return build_case(sheets, Settings(gap=0.05, max_suppliers=2, uncertain_demand=rng.choice(["yes", "no"])))


class Shelves:
    """Quantities by site and product, and by their last day."""

    def __init__(self):
        self.goods, self.on_the_road = defaultdict(lambda: defaultdict(float)), []

    def total(self, site, product):
        return sum(self.goods[site, product].values())

    def take(self, site, product, wanted, lasting=0):
        shelf, taken = self.goods[site, product], {}
        for last in sorted(last for last in shelf if last >= lasting):
            taken[last] = min(shelf[last], wanted)
            shelf[last], wanted = shelf[last] - taken[last], wanted - taken[last]
        return taken

    def pick(self, today, moves):
        for product, own in moves.groupby("product", observed=True):
            share = min(self.total("Depot", product) / own["quantity"].sum(), 1)
            for shop, quantity in own.sort_values("to")[["to", "quantity"]].to_numpy():
                arrival = today + SHOPS.index(shop)
                self.on_the_road.append(
                    (arrival, shop, product, self.take("Depot", product, share * quantity, arrival))
                )
        for _, shop, product, goods in (load for load in self.on_the_road if load[0] == today):
            for last, quantity in goods.items():
                self.goods[shop, product][last] += quantity

    def count(self, site, product, found, tomorrow):
        shelf, surplus = self.goods[site, product], found - self.total(site, product)
        self.take(site, product, max(-surplus, 0))
        freshest = max((last for last in shelf if shelf[last] > 1e-6), default=tomorrow + LIVES[product] - 1)
        shelf[freshest] += max(surplus, 0)


def slid(rng, case):
    case = case.with_settings(cost_weight=rng.random())
    return case, solve(case, effort=Effort.BRIEF).plan


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(1, first=1))
def test_what_is_sent_is_on_order_once_and_the_stock_adds_up(seed):
    rng = random.Random(seed)
    case, book, shelves, awaited = business(rng), OrderBook(), Shelves(), {}
    for today in range(MORNINGS):
        case, plan = slid(rng, case)
        offers = drafts.editable(case, plan)[drafts.KEYS].to_numpy()
        edits = {tuple(rng.choice(offers)): rng.randrange(25) for _ in range(rng.randrange(3))}
        orders, picking, fate = drafts.drafted(case, plan, edits), picks_of(case, plan, now=True), rng.random()
        if fate > 0.1:
            case, book = send(case, book, orders, picking)
            if fate < 0.2:
                case, book = take_back(case, book)
            else:
                awaited |= {f"{line.number}/{line.line}": line.quantity for line in orders.lines.itertuples()}
            if fate > 0.7 or fate < 0.2:
                case, plan = slid(rng, case)
        if awaited and rng.random() < 0.1:
            number = rng.choice(sorted(awaited)).split("/")[0]
            (case, book), plan = cancel(case, book, number), None
            awaited = {line: quantity for line, quantity in awaited.items() if not line.startswith(f"{number}/")}
        if rng.random() < 0.3:
            case, book = Packed.of(case).read(Case), Packed.of(book).read(OrderBook)

        came = {}
        for line in Morning(case, plan, book, 1).deliveries.itertuples():
            assert awaited.setdefault(line.po_line, 5 if line.po_line.startswith("Standing") else 0) == line.quantity
            arrived = rng.choice([line.quantity] * 4 + [0, line.quantity // 2])
            came[line.key] = Came(arrived, rng.choice([0, 0, arrived // 4]), rng.random() < 0.3)
            shelves.goods[line.processing_point, line.product][today + LIVES[line.product] - 1] += (
                arrived - came[line.key].rejected
            )
            awaited[line.po_line] = 0 if came[line.key].is_rest_cancelled else line.quantity - arrived
        awaited = {line: quantity for line, quantity in awaited.items() if quantity}
        is_kept = fate >= 0.2
        shelves.pick(
            today, picking.moves if is_kept else picks_of(case, plan, now=True).moves if plan else picking.moves[:0]
        )
        sold = [
            (day(today), shop, product, sum(shelves.take(shop, product, rng.randrange(15)).values()))
            for shop in SHOPS
            for product in LIVES
        ]
        for shelf in shelves.goods.values():
            shelf.pop(today, None)
        sales = read_sales(pd.DataFrame(sold, columns=["Date", "Outlet", "Product", "Quantity"]).round(9))
        rolled, book = Morning(case, plan, book, 1, came).rolled(sales)
        if rng.random() < 0.4:
            count = rng.choice(("Depot", *SHOPS)), rng.choice(list(LIVES)), rng.randrange(20)
            shelves.count(*count, today + 1)
            counts = pd.DataFrame([count], columns=["Site", "Product", "Quantity"])
            rolled = rolled.counted(read_counts(counts, rolled.case, ProblemLog()))

        case, on_order, stock = rolled.case, rolled.case.tables["Open orders"], rolled.case.tables["Stock"]
        assert sorted(zip(on_order["po_line"], on_order["quantity"], strict=True)) == sorted(awaited.items())
        assert book.lines.set_index("po_line")["awaited"].loc[lambda left: left > 0].to_dict() == awaited
        there = stock[stock["arrives"].isna()].groupby(["site", "product"])["quantity"].sum()
        for shelf in {*there.index, *shelves.goods}:
            assert there.get(shelf, 0) == pytest.approx(shelves.total(*shelf), abs=1e-4), (today, shelf)
        on_the_road = sum(sum(load[3].values()) for load in shelves.on_the_road if load[0] > today)
        assert stock["quantity"][stock["arrives"].notna()].sum() == pytest.approx(on_the_road, abs=1e-4)
    assert {"Received", "Received in part", "Cancelled"} <= set(book.states)
