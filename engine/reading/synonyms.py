"""Other names that people give to sheets, columns and settings.

Letter case, spacing, punctuation, a plural and US spelling never matter, so none of those is listed.
A word that could mean two things on one sheet is left out on purpose.
"""

SHEETS = {
    "Settings": "Parameters, Options, Config, Configuration",
    "Periods": "Time periods, Weeks, Months, Calendar, Horizon",
    "Products": "Items, SKUs, Goods, Product types",
    "Offers": "Suppliers, Vendors, Supplier offers, Supplier terms, Vendor offers, Supply, Quotes",
    "Processing": "Processing points, PP, Plants, Processing plants, Processing centres",
    "Truck lanes": "Trucks, Freight, Freight lanes, Truck routes, Trucking, Line haul, Inbound lanes",
    "Centres": "Distribution centres, DC, Warehouses, Depots",
    "Delivery lanes": "Deliveries, Delivery routes, Last mile, Outbound lanes",
    "Lanes": "Routes, Transport lanes, Transfers",
    "Outlets": "Retail outlets, RO, Stores, Shops, Retailers",
    "Demand": "Forecast, Demand forecast, Sales forecast",
    "Stock": "Stock on hand, Current stock, Inventory, Inventory on hand, On hand",
    "Open orders": "Open purchase orders, Open POs, Outstanding orders, Orders placed, On order",
    "Order terms": "Delivery terms, Drop terms",
    "Price breaks": "Discounts, Volume discounts, Quantity discounts, Quantity breaks, Price tiers",
    "Contracts": "Supplier contracts, Agreements, Commitments",
    "Vehicles": "Vehicle types, Truck types, Fleet",
    "Space": "Storage space, Shared space, Cold rooms",
    "Standing orders": "Regular orders, Recurring orders, Repeat orders",
    "Bookings": "Pre-orders, Advance orders",
    "Recipes": "Bill of materials, BOM, Bundles",
    "Supplier details": "Vendor details, Supplier addresses",
    "Site details": "Site addresses, Shop details, Store details",
    "Closed": "Closures, Closed days, Closing days, Holidays",
    "Decisions": "Supplier decisions",
    "Events": "Promotions, Special days",
    "Scenarios": "What if",
}

SALES = "Sales history"
DELIVERIES = "Delivery history"
ORDERS = "Purchase list"
COUNTS = "Stock count"

EXPORTS = {
    SALES: "Past sales, Historical sales, Sales export, Sales log, Demand history",
    DELIVERIES: "Deliveries history, Past deliveries, Delivery log, Goods received, Receipts, Supplier history",
    ORDERS: "Orders, My orders, Own orders, Purchase orders, Order lines, Plan orders",
    COUNTS: "Count sheet, Counts, Stocktake",
}
"""The sheets of exports of sales, deliveries, orders and counts."""

COLUMNS = {
    "Product": "Item, SKU, Article, Commodity, Goods",
    "Supplier": "Vendor, Seller",
    "Processing point": "PP, Point, Plant, Processing plant, Processing centre, Processor",
    "Distribution centre": "DC, Centre, Warehouse, Depot, Hub",
    "Outlet": "Retail outlet, RO, Store, Shop, Retailer, Customer",
    "Period": "Time period, Week, Month, Day, Date, Quarter, Week starting, Arrival period",
    "Weight": "Unit weight, Product weight, Wt",
    "Spoilage rate": "Spoilage, Deterioration, Deterioration rate, Decay, Decay rate, Wastage, Perish rate, η, Eta",
    "Price": "Unit price, Purchase price, Purchase cost, Unit purchase cost, Buying price, Procurement cost, φ",
    "Capacity": "Supplier capacity, Supply capacity, Max supply, Maximum supply, Max quantity, Max order, δ",
    "On-time": "DT, On-time rate, On-time delivery, On-time delivery rate, On-time share, OTD, Delivery time (DT)",
    "Acceptance": "AC, Acceptance rate, Accepted, Acceptance share, Quality, Quality rate",
    "Minimum order": "MOQ, Min order, Minimum order quantity, Min order quantity, Min order qty",
    "Order multiple": "Lot size, Batch size, Lot multiple",
    "Order cost": "Ordering cost, Fixed order cost, Cost per order, Order fee",
    "Lead time": "Lead, Supplier lead time",
    "Receiving capacity": "Receiving and scanning capacity, Receive capacity, Intake capacity",
    "Sorting capacity": "Sorting and packing capacity, Sorting and packaging capacity, Sort capacity",
    "Dispatch capacity": "Scanning and dispatching capacity, Dispatching capacity",
    "Receiving cost": "Receiving and scanning cost, Receive cost, Intake cost",
    "Sorting cost": "Sorting and packing cost, Sorting and packaging cost, Sort cost",
    "Dispatch cost": "Scanning and dispatching cost, Dispatching cost",
    "Reject rate": "Rejects, Rejection, Rejection rate, Rejected, Defect rate",
    "Opening stock": "Initial stock, Initial inventory, Opening inventory, Starting stock, Beginning inventory",
    "Truck cost": "Cost per truck, TL cost, FTL cost, Truckload cost, Full truck cost, Transportation cost per truck",
    "Truck capacity": "Truck size, TL capacity, Truckload capacity, Payload, ω",
    "LTL rate": "LTL, LTL cost, LTL price, Less than truckload rate, Part load rate",
    "LTL limit": "LTL capacity, Max LTL, LTL max, Maximum LTL",
    "Holding cost": "Inventory cost, Inventory holding cost, Carrying cost, Storage cost",
    "Storage capacity": "Storage, Storage limit, Max stock, Maximum stock",
    "Delivery cost": "Unit delivery cost, Delivery rate, Delivery charge",
    "Inspection cost": "Inspection, λ",
    "Safety stock": "Buffer stock, Min stock, Minimum stock, Safety inventory",
    "Shortage cost": "Stockout cost, Shortage penalty, Penalty, Penalty cost, Lost sale cost, Lost sales cost",
    "Demand": "Forecast, Demand forecast, Demand quantity",
    "Shelf life": "Life, Product life, Life on arrival",
    "Disposal cost": "Disposal, Waste cost, Write-off cost",
    "Volume": "Unit volume, Cube",
    "Transit time": "Transit, Travel time, Journey time, Time in transit",
    "Truck volume": "Vehicle volume, Load volume",
    "Trucks available": "Available trucks, Vehicles available, Max trucks, Number of trucks, Fleet size",
    "Minimum life": "Min life, Minimum shelf life, Min shelf life, Minimum life on receipt, MLOR",
    "Site": "Location",
    "Vehicle": "Truck, Kind of truck",
    "Quantity": "Qty, Units",
    "Arrives": "Arrival, Arrival date, Arrival period, Period, Due, ETA",
    "Life left": "Remaining life, Life remaining, Remaining shelf life, Shelf life left",
    "Use by": "Use by date, Expiry, Expiry date, Expiration date, Expires, Best before, BBD, Sell by",
    "Delivery fee": "Delivery charge, Drop fee, Drop charge",
    "Minimum order value": "Min order value, MOV, Minimum spend",
    "From quantity": "From qty, From, Break, Break quantity, Minimum quantity, Min quantity, Min qty",
    "Discount": "Discount rate, Rebate",
    "Minimum quantity": "Min quantity, Min qty, Commitment",
    "Maximum quantity": "Max quantity, Max qty",
    "Minimum share": "Min share",
    "Maximum share": "Max share",
    "Maximum spend": "Max spend",
    "Deliver to": "Delivered to, Ship to, Delivery site, Destination, Site, Outlet, Store, Shop, Distribution centre, "
    "DC, Depot",
    "Unit": "Unit of measure, UoM",
    "Price per": "Per, Priced per, Price basis, Price quantity",
    "Working days": "Business days",
    "Supplier's code": "Supplier SKU, Vendor SKU, Supplier item code, Supplier product code, Supplier part number",
    "Valid from": "Start date, From date, Effective from, Effective date",
    "Valid to": "End date, To date, Valid until, Valid till, Effective to, Effective until",
    "Cost per unit": "Unit cost, Delivery cost, Unit delivery cost, Transport cost per unit",
    "Trip cost": "Cost per trip, Cost per run, Cost per delivery, Trip charge",
    "Free from": "Free over, Free above, Free delivery from, Free delivery over, Free delivery above, "
    "Free delivery threshold, Free shipping over, Carriage paid",
    "Sold as": "Recipe, Bundle, Menu item, Finished product",
    "Exchange rate": "Rate, FX, FX rate",
    "Address": "Postal address, Delivery address",
    "Email": "Email address, Order email",
}

YES = "Yes, Y, True, T, X, Ja, J, Wahr, Oui, Vrai, Sí, Verdadero"
NO = "No, N, False, F, Nein, Nee, Falsch, Non, Faux, Falso"
IN_STOCK = "In stock, Is in stock, Available, Availability, Auf Lager, Verfügbar, En stock, Disponible"
SOLD_OUT = "Sold out, Is sold out, Out of stock, Stockout, OOS, Ran out, Ausverkauft, Rupture, Épuisé, Agotado"

DUE_OR_RECEIVED = "Delivery date, Arrival, Arrival date, Lieferdatum, Date de livraison"
_DUE = (
    "Arrives, Due, Due date, ETA, Required by, Required date, Need by, Expected date, Expected arrival, "
    "Expected delivery date, Scheduled date, Promised date, Liefertermin, Date prévue"
)
DUE = f"{_DUE}, {DUE_OR_RECEIVED}"
OUTSTANDING = (
    "Pending, Pending qty, Pending quantity, Open qty, Open quantity, Outstanding, Outstanding qty, "
    "Outstanding quantity, Qty outstanding, Remaining qty, Remaining quantity, Qty to receive, Quantity to receive, "
    "Still to be delivered, Offene Menge, Restmenge, Reste à livrer, Reliquat"
)
RECEIVED_UNITS = (
    "Quantity received, Qty received, Received quantity, Received qty, Quantity delivered, Qty delivered, "
    "Delivered quantity, Delivered qty, Liefermenge, Gelieferte Menge, Quantité reçue, Qté reçue, Quantité livrée"
)
COUNTED = "Counted, Counted quantity, Counted qty, Qty counted, Physical count, Gezählt, Zählmenge, Quantité comptée"
DESCRIPTIONS = (
    "Item description, Product description, Material description, Article description, Artikelbezeichnung, "
    "Artikeltext, Materialkurztext, Kurztext, Bezeichnung, Désignation, Libellé, Libellé article, Libellé produit, "
    "Description, Beschreibung"
)
BARCODES = "Code, PLU, Barcode, EAN, GTIN, UPC, Artikelnummer, Artikel-Nr, Art-Nr, Code article, Code produit"
GROUPS = "Category, Product group, Item group, Department, Warengruppe, Kategorie, Famille, Catégorie, Rayon"
BUYERS = "Customer, Client, Kunde"
_PRODUCTS = (
    "Material, Produit, Nom du produit, Nom de l'article, Produkt, Produktname, Artikel, Artikelname, Producto, "
    f"{DESCRIPTIONS}, {BARCODES.removeprefix('Code, ')}"
)
_SUPPLIERS = "Lieferant, Lieferantenname, Kreditor, Fournisseur, Proveedor, Receive from, Contact"
_QUANTITIES = "Quantité, Qté, Menge, Anzahl, Stück, Stückzahl, Cantidad, Quantità, Aantal"

_SITES = "Outlet, Store, Shop, Distribution centre, DC, Centre, Warehouse, Depot"
ON_ONE_SHEET = {
    "Products": {"Product": "Name", "Code": "PLU, Barcode"},
    "Offers": {"Price": "Cost, Unit cost, Rate"},
    "Processing": {"Opening stock": "IN"},
    "Truck lanes": {
        "Processing point": "From, Origin",
        "Distribution centre": "To, Destination",
        "Truck capacity": "Capacity",
    },
    "Centres": {"Storage capacity": "Capacity", "Holding cost": "HD"},
    "Delivery lanes": {
        "Distribution centre": "From, Origin",
        "Outlet": "To, Destination",
        "Delivery cost": "Cost, Unit cost, Rate, TC, Transport cost, Transportation cost, Shipping cost",
    },
    "Lanes": {
        "From": "Origin, Source, Ship from, From site",
        "To": "Destination, Ship to, Deliver to, To site, Outlet, Store, Shop",
        "Multiple": "Crate size, Tray size, Case size, Pack size",
    },
    "Outlets": {"Storage capacity": "Capacity", "Holding cost": "HR"},
    "Demand": {"Demand": "Quantity, Qty, Units, Sales, Volume, Requirement"},
    "Stock": {"Site": _SITES, "Quantity": f"Stock, On hand, Stock on hand, {COUNTED}"},
    "Open orders": {"Period": DUE, "Quantity": OUTSTANDING},
    "Contracts": {"Maximum spend": "Budget"},
    "Vehicles": {
        "Processing point": "From, Origin",
        "Distribution centre": "To, Destination",
        "Truck cost": "Cost",
        "Truck capacity": "Capacity",
        "Truck volume": "Volume",
        "Trucks available": "Available",
    },
    "Space": {"Site": _SITES, "Space": "Capacity, Volume"},
    "Standing orders": {"Period": "Weekday, Delivery day, Every"},
    "Bookings": {"Outlet": "Site, Branch", "Period": "Due, Due date, Collection date", "Quantity": "Booked"},
    "Recipes": {"Product": "Ingredient, Component"},
    "Supplier details": {"Supplier": "Name"},
    "Site details": {"Site": f"Name, {_SITES}"},
    "Closed": {"Name": f"Who, Supplier, Vendor, Site, Location, {_SITES}", "Period": "When, Weekday, Closed on"},
    "Events": {"Event": "Name, Promotion, Holiday", "Period": "When, Dates", "Uplift": "Lift"},
    "Decisions": {"Decision": "Action, Rule"},
    "Scenarios": {"Scenario": "Name, Scenario name", "Sheet": "Table", "Column": "Field", "Change": "Value"},
    SALES: {
        "Date": "Business date, Trading date, Trading day, Day, Sale date, Sales date, Date of sale, Date sold, "
        "Sold on, Transaction date, Invoice date, Billing date, Posting date, Document date, Order date, "
        "Receipt date, Date time, Date and time, Timestamp, Created at, Datum, Verkaufsdatum, Belegdatum, Bondatum, "
        "Rechnungsdatum, Fakturadatum, Buchungsdatum, Tag, Date de vente, Jour, Fecha, Data, Period, Week, "
        "Week starting, Week beginning, Week commencing, Week ending, Month",
        "Product": f"Line item name, Menu item, {_PRODUCTS}, Code, Name, {GROUPS}",
        "Variant": "Variant name, Variant title, Product variant, Product variant title, Variation, Variation name, "
        "Item variation, Price point, Price point name, Size, Portion, Variante, Größe, Taille, Déclinaison",
        "Outlet": "Branch, Location, Site, POS location, Point of sale, Restaurant, Venue, Magasin, Boutique, "
        f"Point de vente, Établissement, Filiale, Standort, Laden, Markt, Verkaufsstelle, Tienda, Plant, Werk, "
        f"{BUYERS}",
        "Quantity": "Net quantity, Net qty, Net items sold, Units sold, Quantity sold, Qty sold, Sold, Sold quantity, "
        "Sales quantity, Sales qty, Sales units, Unit sales, Items sold, Line item quantity, Item quantity, Item qty, "
        "Product quantity, Billed quantity, Invoiced quantity, Qty invoiced, Pieces, Pcs, Demand, Quantité vendue, "
        f"Qté vendue, Verkaufsmenge, Fakturierte Menge, Absatz, {_QUANTITIES}, Volume, Count, Sales",
        "In stock": IN_STOCK,
        "Sold out": SOLD_OUT,
    },
    DELIVERIES: {
        "Supplier": _SUPPLIERS,
        "Product": _PRODUCTS,
        "Due": "Due date, Date due, Due on, Promised, Promised date, Date promised, Expected, Expected date, "
        "Expected delivery, Expected delivery date, Requested date, Required date, Requested delivery date, "
        f"Planned date, Planned delivery date, Scheduled, Confirmed date, {_DUE}, "
        "Deadline, Wunschtermin, Soll-Termin, Date de livraison prévue",
        "Received": "Received date, Date received, Received on, Receipt date, Goods receipt date, GR date, GRN date, "
        "Delivered, Delivered on, Date delivered, Actual date, Actual delivery, Actual delivery date, Arrived, "
        "Effective date, Date of transfer, Wareneingang, Wareneingangsdatum, WE-Datum, Eingangsdatum, Geliefert am, "
        f"Ist-Termin, Date de réception, Reçu le, Livré le, {DUE_OR_RECEIVED}, Posting date, Buchungsdatum",
        "Ordered": "Order date, Date ordered, Ordered on, PO date, Placed, Placed on, Bestelldatum, Date de commande",
        "Quantity": f"{RECEIVED_UNITS}, {_QUANTITIES}",
        "Rejected": "Rejects, Quantity rejected, Qty rejected, Rejected quantity, Rejected qty, Units rejected, "
        "Refused, Returned, Defective, Damaged, Ausschuss, Reklamiert, Abgelehnt, Refusé, Quantité refusée, "
        "Qté refusée",
    },
    ORDERS: {
        "Supplier": _SUPPLIERS,
        "Product": _PRODUCTS,
        "Processing point": "Deliver to, Ship to",
        "Period": f"{DUE}, Delivery period, Delivery, Deliver on, Arrives in period",
        "Quantity": "Order quantity, Order qty, Quantity ordered, Qty ordered, Ordered quantity, Ordered, "
        f"Bestellmenge, {_QUANTITIES}",
    },
    COUNTS: {
        "Site": f"Location, Branch, {_SITES}",
        "Product": _PRODUCTS,
        "Quantity": f"{COUNTED}, Count, On hand, Stock on hand, Stock, {_QUANTITIES}",
    },
}

PREFERRED = {
    "Stock": COUNTED,
    "Open orders": f"{DUE}, {OUTSTANDING}",
    SALES: "Net quantity, Net qty, Net items sold",
    DELIVERIES: RECEIVED_UNITS,
    ORDERS: DUE,
    COUNTS: COUNTED,
}
"""Headers that say more than a column's own name does. Beside Due date, a plain Date is that of the order."""

SIDES = {
    "": "Likely, Most likely, Mode, Mid, Expected",
    "low": "Low, Lower, Lowest, Lo, Min, Minimum",
    "high": "High, Higher, Upper, Highest, Hi, Max, Maximum",
}
"""Words before or after a fuzzy column's name."""

KEY_ENDINGS = "Name, ID, Code, No, Number, Type"
CODE_WORDS = "Code, ID, No, Number, SKU"
"""Words that make a second column for a name its Code."""
ANY_VALUE = "Value, Amount"
"""Headers for the value on a sheet that has just one."""
VAGUE = "Value, Amount, Sales"
"""Headers that may as well be money as units, so that any better one comes first."""

HINTS = {
    "Order multiple": "Pack size, Case pack, Pack, Pack quantity, Pack qty, Case size, Case quantity, Case qty, "
    "Units per case, Units per pack, Carton size, Outer, Multiple, Order increment, Rounding value",
    "Minimum order": "Min, Minimum, Min qty, Minimum quantity",
    "Capacity": "Max, Maximum, Available, Availability",
    "Lead time": "Delivery time, Delivery days, Days to deliver",
    "Opening stock": "Stock, On hand, Stock on hand, Inventory",
    "Spoilage rate": "Waste, Shrink, Shrinkage",
    "Shelf life": "Expiry days, Days to expiry, Keeps for",
    "Life left": "Days left, Days remaining, Days to expiry",
    "Valid from": "From, Start",
    "Valid to": "Until, End",
    "Cost per unit": "Cost, Transport cost, Shipping cost",
}
"""Headers that often mean a column, but not surely enough to be read as it."""

# Single words that are evidence for a guess, wherever they stand in a header or a label.
OUTLET_WORDS = "Branch, Location, Site"
QUANTITY_WORDS = "Sold, Ordered, Required, Needed, Menge, Anzahl, Quantité, Qté, Cantidad, Quantità, Aantal, Quantidade"
NO_QUANTITY_WORDS = (
    "Price, Cost, Value, Amount, Revenue, Turnover, Margin, Weight, Per, Count, Average, Stock, Hand, Returned, "
    "ID, Code, No, Number, Size, Rank"
)
MONEY_WORDS = (
    "Price, Cost, Value, Amount, Revenue, Turnover, Takings, Margin, Profit, Total, Subtotal, Tax, VAT, Gross, Net, "
    "Discount, Tip, Paid, Umsatz, Preis, Einzelpreis, Betrag, Wert, Summe, Brutto, Netto, MwSt, Rabatt, Prix, Montant, "
    "CA, TTC, HT, TVA, Remise"
)
RECEIPT_WORDS = (
    "Receipt, Transaction, Order, Invoice, Ticket, Check, Bill, Basket, Time, Hour, Bon, Bonnummer, Beleg, "
    "Belegnummer, Uhrzeit, Zeit, Heure, Commande, Facture"
)
TIME_WORDS = "Date, Day, Week, Wk, Month, Quarter, Period, Time, Timestamp, Datum, Fecha, Data, Semaine, Woche, KW"
DUE_WORDS = "Delivery, Due, Required, Requested, Ship, Shipped, Delivered, Sales, Sold"
TOTAL_WORDS = (
    "Total, Subtotal, Totale, Totaal, Eindtotaal, Totalt, Gesamt, Gesamtergebnis, Gesamtsumme, Insgesamt, "
    "Ergebnis, Zwischensumme, Summe, Somme, Suma, Soma, Summa, Razem, Celkem, Toplam, Összesen, Yhteensä, Jumlah, "
    "Итого, Итог, Всего, Σύνολο, 合计, 总计, 合計, 総計, 總計, 합계, 총합계, المجموع"
)

PIVOT_SUMS = "Sum of, Sum -, Summe von, Somme de, Suma de, Soma de, Somma di, Som van"
ROW_LABELS = "Row labels, Zeilenbeschriftungen, Étiquettes de lignes, Etiquetas de fila, Rijlabels"

SETTINGS = {
    "Name": "Case name, Title",
    "Company": "Company name, Business name, Firm",
    "Rules": "Rule set",
    "Cost weight": "Weight on cost, Weight of cost, w1",
    "Max suppliers": "Maximum suppliers",
    "Cost aspiration": "Cost aim",
    "Cost tolerance": "Cost limit",
    "Performance aspiration": "Performance aim",
    "Performance tolerance": "Performance limit",
}

CHOICES = {
    "forbid": "Forbidden, Ban, Banned, Exclude, Excluded",
    "require": "Required",
    "fgp": "Fuzzy goal programming",
    "auto": "Automatic",
    "yes": "Y, True, On, 1",
    "no": "N, False, Off, 0",
    "distribution centre": "Centre, DC, Warehouse, Depot",
    "outlet": "Retail outlet, RO, Store, Shop",
    "all units": "All, Whole order",
    "extra units": "Extra, Incremental, Marginal",
}

NOTES = (
    "Notes, Comments, Remarks, Description, Explanation, Reason, Help, Info, Memo, S no, Sr no, Sl no, Serial no, No, "
    "Index"
)
PROSE_SHEETS = "Read me, About, Notes, Instructions, Help, Cover, Contents, Info, Introduction, Sources, Guide, Summary"
