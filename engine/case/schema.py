"""The case workbook, declared once.

The reader, the checks, the template, the editor's help and the reference page all derive from here.
"""

from dataclasses import replace

from engine.case.declarations import ABSENT as ABSENT
from engine.case.declarations import ALL as ALL
from engine.case.declarations import NO_LIMIT as NO_LIMIT
from engine.case.declarations import TOGETHER as TOGETHER
from engine.case.declarations import Column as Column
from engine.case.declarations import Key as Key
from engine.case.declarations import Kind as Kind
from engine.case.declarations import Overlap as Overlap
from engine.case.declarations import Sheet as Sheet
from engine.case.declarations import field_name as field_name

FORMAT_VERSION = 3
VERSION_SETTING = "Format version"
VERSION_HELP = "The version of the workbook's layout."
TOGETHER_CODE = -2
"""`Together` in a key column that holds positions."""

PRODUCT = Key("Product", "Rohu")
SUPPLIER = Key("Supplier", "Supplier 1")
POINT = Key("Processing point", "PP 1")
CENTRE = Key("Distribution centre", "DC 1")
OUTLET = Key("Outlet", "RO 1")
PERIOD = Key("Period", "Week 1")
KEYS = (PRODUCT, SUPPLIER, POINT, CENTRE, OUTLET, PERIOD)
"""The keys whose names belong to the whole case."""
SITE = Key("Site", "DC 1", since=2)
"""A distribution centre or an outlet."""
VEHICLE = Key("Vehicle", "Van", since=2)
OWN_TRUCK = "Truck"
"""What a plan calls the kind of truck that a lane's own row describes."""
DELIVER_TO = Key("Deliver to", "Depot", since=3)
"""Another header for POINT on the sheets about buying, under which any site may stand. Its field stays POINT's."""
FROM, TO = Key("From", "Depot", since=3), Key("To", "High Street", since=3)
"""Any site. On Vehicles they are other headers for POINT and CENTRE."""
NAME = Key("Name", "High Street", since=3)
"""A supplier or a site."""
SOLD_AS = Key("Sold as", "Bouquet", since=3)
EVENT = Key("Event", "Promotion", since=3)
ALL_OUTLETS, ALL_CENTRES, ALL_SUPPLIERS = "All outlets", "All centres", "All suppliers"
ONLY_OUTLET = "Shop"
"""The outlet of a case that names none."""


def _capacity(name: str, help: str, example: float) -> Column:
    return Column(name, Kind.QUANTITY, "units per product and period", help, example, default=NO_LIMIT)


def _unit_cost(name: str, help: str, example: float, required: bool = False) -> Column:
    return Column(name, Kind.MONEY, "money per unit", help, example, required=required)


def _units(name: str, help: str, example: float) -> Column:
    return Column(name, Kind.QUANTITY, "units", help, example)


def _share(name: str, help: str, example: float, default: float = 0.0, fuzzy: bool = False) -> Column:
    return Column(name, Kind.RATE, "share, as 0.95 or 95%", help, example, default=default, fuzzy=fuzzy)


def _life(name: str, help: str, example: float) -> Column:
    return Column(name, Kind.PERIODS, "whole periods", help, example, ABSENT, is_life=True)


def _not_in_paper(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, in_paper=False) for column in columns)


def _format_2(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, since=max(column.since, 2), in_paper=False) for column in columns)


def _format_3(*columns: Column, in_paper: bool = True) -> tuple[Column, ...]:
    return tuple(replace(column, since=3, in_paper=column.in_paper and in_paper) for column in columns)


def _text(name: str, help: str, example: str, is_key: bool = False) -> Column:
    return Column(name, Kind.TEXT, "", help, example, ABSENT, is_key=is_key)


def _trade_sheet(
    name: str,
    question: str,
    help: str,
    keys: tuple[Key, ...],
    required_keys: tuple[Key, ...],
    columns: tuple[Column, ...],
    overlap: Overlap = Overlap.OVERRIDE,
    hosts: tuple[Sheet, ...] = (),
) -> Sheet:
    return Sheet(
        name, help, keys, required_keys, _format_2(*columns), question, overlap, since=2, in_paper=False, hosts=hosts
    )


_HOLDING_COST = Column("Holding cost", Kind.MONEY, "money per unit and period", "Cost of keeping stock.", 8, fuzzy=True)
_OPENING_STOCK = _units("Opening stock", "Stock on hand before the first period. It counts once.", 20)
_STORAGE = _capacity("Storage capacity", "The most stock that can be left at the end of a period.", 500)
_TRANSIT_TIME = Column(
    "Transit time", Kind.PERIODS, "whole periods", "Periods on the road. The lane's Period is that of departure.", 1
)
_TRUCK_VOLUME = Column("Truck volume", Kind.VOLUME, "volume", "The Volume that one truck holds.", 12, NO_LIMIT)
_TRUCKS_AVAILABLE = Column(
    "Trucks available", Kind.COUNT, "trucks per period", "The most trucks of this kind on this lane.", 2, NO_LIMIT
)
_CENTRE_OR_OUTLET = (CENTRE.name.lower(), OUTLET.name.lower())

SITE_TYPE, ARRIVES, FROM_QUANTITY, USE_BY = _format_2(
    Column(
        "Site type",
        Kind.TEXT,
        "",
        "Needed only where a centre and an outlet share a name, or to narrow All to one of the two.",
        "outlet",
        ABSENT,
        choices=_CENTRE_OR_OUTLET,
        is_key=True,
    ),
    Column(
        "Arrives",
        Kind.TEXT,
        "",
        "The period in which goods on the road arrive. If empty: the first period.",
        "Week 2",
        ABSENT,
        is_key=True,
    ),
    Column(
        "From quantity",
        Kind.QUANTITY,
        "units",
        "The size of one order from which this price holds.",
        500,
        required=True,
        is_key=True,
    ),
    Column("Use by", Kind.TEXT, "date", "In place of Life left, where the periods are dates.", "2027-01-08", ABSENT),
)

_ONLY_WITHIN = "period of arrival for which this row holds. Within its dates it overrides a row that has none."
VALID_FROM, VALID_TO = _format_3(
    _text("Valid from", f"The first date or {_ONLY_WITHIN}", "2027-01-04", is_key=True),
    _text("Valid to", f"The last date or {_ONLY_WITHIN}", "2027-01-31", is_key=True),
)
_CODE = _text("Code", "Stands for this name in any file, and is shown on purchase orders.", "1042")
_SELLING_PRICE = Column(
    "Selling price", Kind.MONEY, "money per unit", "The price at this outlet. If empty: the product's.", 2.5, ABSENT
)
_WHAT_IT_SELLS_FOR = "What a customer pays. It gives sales and margin, and prices a lost sale if demand is uncertain."
_ADDRESS = _text("Address", "Shown on purchase orders.", "1 Market Street")
TRUCK_COLUMNS = (
    Column("Truck cost", Kind.MONEY, "money per truck", "Leave empty on an LTL-only lane.", 2000, ABSENT),
    Column("Truck capacity", Kind.WEIGHT, "weight", "What one truck carries, all products together.", 250, ABSENT),
    Column("LTL rate", Kind.MONEY, "money per weight", "Leave empty on a trucks-only lane.", 9, ABSENT),
    Column(
        "LTL limit",
        Kind.WEIGHT,
        "weight per period",
        "The most that can go by LTL. If empty: one truck's capacity, or no limit on a lane without trucks.",
        250,
        ABSENT,
    ),
    *_format_2(_TRUCK_VOLUME, _TRUCKS_AVAILABLE),
)

PERIODS = Sheet(
    "Periods",
    "The periods of the plan, in time order.",
    (PERIOD,),
    (PERIOD,),
    question="Do the periods need an order of your own, or do some have no demand?",
)

PRODUCTS = Sheet(
    "Products",
    "What you buy and sell.",
    (PRODUCT,),
    (PRODUCT,),
    (
        Column("Weight", Kind.WEIGHT, "weight per unit", "What one unit weighs on a truck.", 1, default=1.0),
        _share("Spoilage rate", "Stock lost each period, as a share of the stock that is left.", 0.03),
        *_format_2(
            _life("Shelf life", "Periods in which it can be sold, counting that of arrival. If empty: no end.", 5),
            _unit_cost("Disposal cost", "Charged on what expires at centres and outlets.", 3),
            Column(
                "Volume",
                Kind.VOLUME,
                "volume per unit",
                "The room that one unit takes, in any one measure, such as pallets. Space and Truck volume need it.",
                0.01,
                ABSENT,
            ),
        ),
        *_format_3(_text("Unit", "What it is counted in, such as kg. If empty: the Unit in Settings.", "kg"), _CODE),
        *_format_3(
            replace(
                _SELLING_PRICE,
                help="What a customer pays. It gives margin, and prices a random lost sale.",
            )
        ),
    ),
)

OFFERS = Sheet(
    "Offers",
    "Who sells what, and on which terms. Period is the period of arrival. No row means no offer.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER,),
    (
        _unit_cost("Price", "The price delivered, in the supplier's currency.", 134, required=True),
        _capacity("Capacity", "The most this supplier sends. It applies separately at each site.", 300),
        _share("On-time", "Share of the supplier's deliveries that come on time.", 0.98, 1.0, fuzzy=True),
        _share("Acceptance", "Share of the supplier's goods that pass inspection.", 0.95, 1.0, fuzzy=True),
        *_not_in_paper(
            _units("Minimum order", "The smallest order the supplier takes.", 50),
            _units("Order multiple", "Orders come in whole lots of this size.", 10),
            Column("Order cost", Kind.MONEY, "money per order", "Fixed cost of placing an order.", 200),
            Column("Lead time", Kind.PERIODS, "whole periods", "Periods from ordering to arrival.", 1),
        ),
        *_format_2(_life("Shelf life", "The life of this supplier's goods on arrival. If empty: the product's.", 4)),
        *_format_3(
            Column("Price per", Kind.QUANTITY, "units", "How many units the Price, and any break, is for.", 12, 1.0),
            Column(
                "Working days",
                Kind.TEXT,
                "",
                "'yes' if the Lead time skips Saturdays and Sundays. If empty: no.",
                "yes",
                ABSENT,
                choices=("yes", "no"),
                in_paper=False,
            ),
            _text("Supplier's code", "What the supplier calls the product. Shown on purchase orders.", "IM410"),
            VALID_FROM,
            VALID_TO,
        ),
    ),
)

PROCESSING = Sheet(
    "Processing",
    "Where goods are received, sorted and dispatched. No row means the product is not handled there.",
    (POINT, PRODUCT, PERIOD),
    (POINT,),
    (
        _capacity("Receiving capacity", "The most that can be received, before rejects.", 320),
        _capacity("Sorting capacity", "The most that can be sorted and packed, after rejects.", 320),
        _capacity("Dispatch capacity", "The most that can be dispatched.", 320),
        _unit_cost("Receiving cost", "Charged on all that is received.", 1),
        _unit_cost("Sorting cost", "Charged on what is left after rejects.", 2),
        _unit_cost("Dispatch cost", "Charged on what is dispatched.", 2.5),
        _share("Reject rate", "Share of what is received that is thrown out.", 0.02),
        _OPENING_STOCK,
    ),
    question="Are goods received, sorted and sent on at a processing point, where some are thrown out?",
)

TRUCK_LANES = Sheet(
    "Truck lanes",
    "Routes from processing points to distribution centres. No row means no lane.",
    (POINT, CENTRE, PERIOD),
    (POINT, CENTRE),
    (*TRUCK_COLUMNS[:4], *_format_2(_TRANSIT_TIME), *TRUCK_COLUMNS[4:]),
    question="Do goods go by truck or LTL from processing points to distribution centres? Lanes can say this too.",
)

CENTRES = Sheet(
    "Centres",
    "Stock at distribution centres.",
    (CENTRE, PRODUCT, PERIOD),
    (),
    (_HOLDING_COST, *_not_in_paper(_OPENING_STOCK, _STORAGE)),
    question="Does stock at a distribution centre cost money to keep, or is there a limit for each product?",
)

DELIVERY_LANES = Sheet(
    "Delivery lanes",
    "Routes from distribution centres to outlets. No row means no lane.",
    (CENTRE, OUTLET, PRODUCT, PERIOD),
    (CENTRE, OUTLET),
    (
        _unit_cost("Delivery cost", "Cost of bringing one unit to the outlet.", 2.2, required=True),
        *_format_2(_TRANSIT_TIME),
    ),
    question="Do goods go from distribution centres to outlets at a cost per unit? Lanes can say this too.",
)

LANES = Sheet(
    "Lanes",
    "Routes from any site to a centre or an outlet. No row means no lane.",
    (FROM, TO, PRODUCT, PERIOD),
    (FROM, TO),
    _format_3(
        _unit_cost("Cost per unit", "Cost of moving one unit.", 0.05),
        *_not_in_paper(
            _TRANSIT_TIME,
            _units("Multiple", "A product goes in whole crates of this size.", 12),
            Column("Trip cost", Kind.MONEY, "money per trip", "Paid once in a period with any goods.", 18, ABSENT),
        ),
        *TRUCK_COLUMNS,
    ),
    question="Do goods move between your own sites, such as from a depot to shops?",
    since=3,
)
LANE_SHEETS = (TRUCK_LANES, DELIVERY_LANES, LANES)

OUTLETS = Sheet(
    "Outlets",
    "Stock and shortages at retail outlets.",
    (OUTLET, PRODUCT, PERIOD),
    (),
    (
        _HOLDING_COST,
        _unit_cost("Inspection cost", "Charged on all that is delivered.", 2),
        *_not_in_paper(
            _OPENING_STOCK,
            _units("Safety stock", "The least stock to be left at the end of each period.", 10),
            _STORAGE,
            Column(
                "Shortage cost",
                Kind.MONEY,
                "money per unit",
                "Cost of demand that is not met. If empty, shortages are not allowed, unless demand is uncertain.",
                400,
                ABSENT,
            ),
            _capacity("Shortage limit", "The most demand that may go unmet, where there is a Shortage cost.", 50),
        ),
        *_format_2(
            Column(
                "Minimum life",
                Kind.PERIODS,
                "whole periods",
                "The least life that a delivery must have left when it arrives.",
                2,
                is_minimum=True,
            )
        ),
        *_format_3(
            _SELLING_PRICE,
            _share(
                "Service level",
                "With Uncertain demand, the share to meet of demand whose loss has no price. If empty: the case's.",
                0.98,
                ABSENT,
            ),
            _share("Freshest first", "With Uncertain demand, the share of customers who take the freshest.", 0.4),
        ),
    ),
    question="Must an outlet keep stock or get goods with a minimum life, or may it run short?",
)

DEMAND = Sheet(
    "Demand",
    "What each outlet sells. No row means no demand.",
    (OUTLET, PRODUCT, PERIOD),
    (),
    (Column("Demand", Kind.QUANTITY, "units per period", "The likely demand.", 100, required=True, fuzzy=True),),
)

DECISIONS = Sheet(
    "Decisions",
    "Your own choices of supplier, which every plan must follow.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER,),
    (
        Column(
            "Decision",
            Kind.TEXT,
            "",
            "'forbid' removes the supplier's offer. 'require' removes every other supplier's offer there.",
            "forbid",
            required=True,
            choices=("forbid", "require"),
        ),
    ),
    question="Is there a supplier that you must use, or must not?",
)

NETWORK_SHEETS = (PRODUCTS, OFFERS, PROCESSING, TRUCK_LANES, CENTRES, DELIVERY_LANES, LANES, OUTLETS, DEMAND)
"""The sheets that lay out the network and name its parts."""

STOCK = _trade_sheet(
    "Stock",
    "Do you have goods in stock or on the road now?",
    "Goods at a centre or an outlet, or on their way to one.",
    (SITE, PRODUCT),
    (SITE, PRODUCT),
    (
        Column("Quantity", Kind.QUANTITY, "units", "How much there is.", 120, required=True),
        ARRIVES,
        _life("Life left", "Periods in which it can be sold, from its arrival. If empty: the product's Shelf life.", 3),
        USE_BY,
        SITE_TYPE,
    ),
    Overlap.ADD_UP,
)

OPEN_ORDERS = _trade_sheet(
    "Open orders",
    "Have you placed orders that are still to arrive?",
    "Orders that are placed and paid for. Period is the period of arrival.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER, PRODUCT, PERIOD),
    (
        Column("Quantity", Kind.QUANTITY, "units", "How much will arrive.", 300, required=True),
        _life("Life left", "Its life on arrival. If empty: the offer's Shelf life, or else the product's.", 4),
        USE_BY,
        *_format_3(
            _text("PO line", "The order's number and line, by which the order book knows it.", "PO-270111-RRVE4N/1"),
            Column(
                "In this plan",
                Kind.TEXT,
                "",
                "'yes' if it was sent in the first period. It then counts in the cost and in every term of buying, "
                "and the plan orders no more in that period.",
                "no",
                ABSENT,
                choices=("yes", "no"),
            ),
        ),
    ),
    Overlap.ADD_UP,
)

ORDER_TERMS = _trade_sheet(
    "Order terms",
    "Does a supplier charge for each delivery, or ask for a minimum order value?",
    "Terms for a drop: all that one supplier brings to one site in one period.",
    (SUPPLIER, POINT, PERIOD),
    (SUPPLIER,),
    (
        Column("Delivery fee", Kind.MONEY, "money per drop", "Paid once for a drop that holds anything.", 40),
        Column(
            "Minimum order value",
            Kind.MONEY,
            "money per drop",
            "The least that a drop may be worth, at the offers' own prices.",
            500,
        ),
        *_format_3(
            Column("Free from", Kind.MONEY, "money per drop", "A drop worth this much pays no fee.", 900, NO_LIMIT)
        ),
    ),
)

ALL_UNITS, EXTRA_UNITS = "all units", "extra units"
PRICE_BREAKS = _trade_sheet(
    "Price breaks",
    "Does the price change with the size of an order?",
    "Prices for larger orders. The offer's own Price holds from 0, and each From quantity adds a step.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER,),
    (
        FROM_QUANTITY,
        Column("Price", Kind.MONEY, "money per unit", "The price from there on. Give this or Discount.", 128, ABSENT),
        _share("Discount", "A share off the offer's Price. Give this or Price.", 0.05, ABSENT),
        Column(
            "Applies to",
            Kind.TEXT,
            "",
            "'all units' of the order pay this price, or only the 'extra units' above From quantity. If empty: all.",
            ALL_UNITS,
            ABSENT,
            choices=(ALL_UNITS, EXTRA_UNITS),
        ),
    ),
    hosts=(OFFERS,),
)

CONTRACTS = _trade_sheet(
    "Contracts",
    "Is there a limit or a commitment on how much you buy from a supplier, or on what you spend?",
    "Limits on the orders that a row covers.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER, PRODUCT, PERIOD),
    (
        _units("Minimum quantity", "The least to order in this scope. Open orders count towards it.", 1000),
        Column("Maximum quantity", Kind.QUANTITY, "units", "The most to order, open orders included.", 900, NO_LIMIT),
        _share("Minimum share", "The least share of the units that all suppliers bring in this scope.", 0.2),
        _share("Maximum share", "The largest share of the units that all suppliers bring in this scope.", 0.4, 1.0),
        Column("Maximum spend", Kind.MONEY, "money", "The most to spend, after price breaks.", 5000, NO_LIMIT),
        *_format_3(
            _units("Bought before", "What this supplier sold you before the plan. It counts towards the shares.", 200),
            _units("Bought from all", "The same for all suppliers together, this one included.", 900),
            Column(
                "Ends after",
                Kind.PERIODS,
                "whole periods",
                "The row covers only what arrives in so many periods, from the first. It may have no share.",
                5,
                NO_LIMIT,
            ),
        ),
    ),
    Overlap.ALL_HOLD,
)

VEHICLES = _trade_sheet(
    "Vehicles",
    "Does a lane have more than one kind of truck?",
    "Further kinds of truck on the lanes of Lanes or Truck lanes. A row here adds no lane.",
    (POINT, CENTRE, VEHICLE, PERIOD),
    (POINT, CENTRE, VEHICLE),
    (
        Column("Truck cost", Kind.MONEY, "money per truck", "What one trip costs.", 900, ABSENT, required=True),
        Column("Truck capacity", Kind.WEIGHT, "weight", "The weight that one carries.", 100, ABSENT, required=True),
        _TRUCK_VOLUME,
        _TRUCKS_AVAILABLE,
    ),
    hosts=(TRUCK_LANES, LANES),
)

SPACE = _trade_sheet(
    "Space",
    "Do products share a cold room or a shelf?",
    "Storage that all products share at a centre or an outlet.",
    (SITE, PERIOD),
    (SITE,),
    (
        Column(
            "Space",
            Kind.VOLUME,
            "volume",
            "The most Volume that can be carried into the next period.",
            20,
            NO_LIMIT,
            required=True,
        ),
        SITE_TYPE,
    ),
)

STANDING_ORDERS = Sheet(
    "Standing orders",
    "Orders that come again and again, unasked. Period is the period of arrival. A dated 0 skips one delivery.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER, PRODUCT, PERIOD),
    _format_3(Column("Quantity", Kind.QUANTITY, "units", "How much arrives each time.", 60, required=True)),
    "Does a supplier bring the same amount on fixed days?",
    since=3,
    in_paper=False,
)

BOOKINGS = Sheet(
    "Bookings",
    "Sales that are certain, on top of Demand. They never run short.",
    (OUTLET, PRODUCT, PERIOD),
    (PRODUCT, PERIOD),
    _format_3(Column("Quantity", Kind.QUANTITY, "units", "How much is booked.", 300, required=True)),
    "Have customers ordered ahead?",
    Overlap.ADD_UP,
    since=3,
    in_paper=False,
)

RECIPES = Sheet(
    "Recipes",
    "Things that are made at the outlet as they are sold. Demand and Bookings may name them in place of a product.",
    (SOLD_AS, PRODUCT),
    (SOLD_AS, PRODUCT),
    _format_3(Column("Quantity", Kind.QUANTITY, "units", "How much of the product one takes.", 12, required=True)),
    "Does the till sell things that you make from what you buy, such as bouquets or six-packs?",
    since=3,
)

SUPPLIER_DETAILS = Sheet(
    "Supplier details",
    "Each supplier's currency, and what a purchase order needs.",
    (SUPPLIER,),
    (SUPPLIER,),
    _format_3(
        _text("Currency", "That of its prices, fees and order values. If empty: the Currency in Settings.", "EUR"),
        Column("Exchange rate", Kind.MONEY, "money", "What one unit of its Currency costs in yours.", 0.86, 1.0),
        _CODE,
        _ADDRESS,
        _text("Email", "Shown on purchase orders.", "orders@example.com"),
    ),
    "Does a supplier charge in another currency, or should orders show its address?",
    since=3,
)

SITE_DETAILS = Sheet(
    "Site details",
    "What a purchase order says of each place of delivery.",
    (SITE,),
    (SITE,),
    _format_3(_CODE, _ADDRESS),
    "Do your sites have codes, or should orders show their addresses?",
    since=3,
)

CLOSED = Sheet(
    "Closed",
    "When a supplier or a site is closed. Nothing is ordered, delivered, sent or sold there then.",
    (NAME, PERIOD),
    (NAME, PERIOD),
    question="Is a supplier or a site closed on some days?",
    since=3,
    in_paper=False,
)

EVENTS = Sheet(
    "Events",
    "Promotions, holidays and the like, past or to come. They act when Demand is forecast from a sales history.",
    (EVENT, PERIOD, OUTLET, PRODUCT),
    (EVENT, PERIOD),
    _format_3(
        Column(
            "Uplift",
            Kind.RATE,
            "share, as +80% or -100%",
            "How much more than usual will sell. If empty: what past events of this name did.",
            0.8,
            ABSENT,
        ),
        Column(
            "Demand",
            Kind.QUANTITY,
            "units per period",
            "What each outlet will sell of each product, in place of the forecast. If empty: Uplift applies.",
            180,
            ABSENT,
            fuzzy=True,
        ),
    ),
    "Do promotions or holidays change what you sell?",
    since=3,
)

GOODS_SHEETS = (OFFERS, OPEN_ORDERS, STANDING_ORDERS)
"""The sheets by which goods are bought for a site."""
BUYING_SHEETS = (*GOODS_SHEETS, ORDER_TERMS, PRICE_BREAKS, CONTRACTS, DECISIONS)
"""The sheets on which Deliver to may head the column of POINT."""
TRADE_SHEETS = (
    *(STOCK, OPEN_ORDERS, ORDER_TERMS, PRICE_BREAKS, CONTRACTS, VEHICLES, SPACE),
    *(STANDING_ORDERS, BOOKINGS, RECIPES, SUPPLIER_DETAILS),
)
"""The sheets of a running business, which refer to the network's names."""
NUMBER_SHEETS = (*NETWORK_SHEETS, *TRADE_SHEETS)
"""The sheets that a scenario may change."""
EXPANDED_SHEETS = (*NUMBER_SHEETS, SITE_DETAILS, CLOSED, DECISIONS)
"""The sheets in which `All` is spelt out."""

SCENARIOS = Sheet(
    "Scenarios",
    "Named changes to compare with the baseline. Rows with one name form one scenario.",
    (*KEYS, SITE, VEHICLE, FROM, TO),
    (),
    (
        Column("Scenario", Kind.TEXT, "", "The scenario's name.", "Dearer fish", required=True),
        Column(
            "Sheet",
            Kind.TEXT,
            "",
            "The sheet to change.",
            OFFERS.name,
            required=True,
            choices=tuple(sheet.name for sheet in NUMBER_SHEETS),
        ),
        Column("Column", Kind.TEXT, "", "The column to change.", "Price", required=True),
        Column("Change", Kind.TEXT, "", "A number sets the value. +10% or -20% scales it.", "+10%", required=True),
        replace(SITE_TYPE, help="Change only the sites of this type."),
        replace(FROM_QUANTITY, help="Change only this step of Price breaks.", required=False, default=ABSENT),
    ),
    question="Do you want to compare other prices, demand or capacities?",
    keys_last=True,
)

SHEETS = {sheet.name: sheet for sheet in (PERIODS, *EXPANDED_SHEETS, EVENTS, SCENARIOS)}
"""Every table, by name and in workbook order. The Settings sheet is declared in `settings`."""

SUMMARY_SHEET = "Summary"
RESULT_PREFIX = "Plan "
PROBLEMS_SHEET = "Problems"
GUIDE_SHEET = "Guide"
ABOUT_SHEET = "About"
LEFT_OUT_SHEET, LEFT_OUT_HEADER = "Left out", "What was left out"


def is_output_sheet(name: str) -> bool:
    """Whether Freshplan itself writes a sheet of this name beside the inputs. Reading passes over those."""
    own = (SUMMARY_SHEET, PROBLEMS_SHEET, GUIDE_SHEET, ABOUT_SHEET, LEFT_OUT_SHEET)
    return name in own or name.startswith(RESULT_PREFIX)
