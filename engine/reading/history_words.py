"""Other names that exports of sales, deliveries and orders give to their sheets and columns."""

SALES = "Sales history"
DELIVERIES = "Delivery history"
ORDERS = "Purchase list"

SHEETS = {
    SALES: "Past sales, Historical sales, Sales export, Sales log, Demand history",
    DELIVERIES: "Deliveries history, Past deliveries, Delivery log, Goods received, Receipts, Supplier history",
    ORDERS: "Orders, My orders, Own orders, Purchase orders, Order lines, Plan orders",
}

HEADERS = {
    SALES: {
        "Date": "Day, Sale date, Sales date, Date of sale, Date sold, Sold on, Transaction date, Invoice date, "
        "Billing date, Posting date, Document date, Business date, Trading date, Trading day, Order date, "
        "Receipt date, Date time, Date and time, Timestamp, Created at, Period, Week, Week starting, Week beginning, "
        "Week commencing, Week ending, Month, Datum, Fecha, Data",
        "Product": "Material, Item description, Product description, Line item name, Produit, Produkt, "
        "Artikel, Producto",
        "Outlet": "Branch, Location, Site, Magasin, Filiale, Tienda",
        "Quantity": "Qty, Units, Units sold, Quantity sold, Qty sold, Sold, Sold quantity, Sales quantity, Sales qty, "
        "Sales units, Unit sales, Items sold, Net quantity, Pieces, Pcs, Sales, Volume, Demand, Quantité, Menge, "
        "Cantidad",
    },
    DELIVERIES: {
        "Product": "Material, Item description, Product description",
        "Due": "Due date, Date due, Due on, Promised, Promised date, Date promised, Expected, Expected date, "
        "Expected delivery, Expected delivery date, Requested date, Required date, Requested delivery date, "
        "Planned date, Planned delivery date, Scheduled, Scheduled date, Confirmed date, Need by, ETA",
        "Received": "Received date, Date received, Received on, Receipt date, Goods receipt date, GR date, GRN date, "
        "Delivered, Delivered on, Date delivered, Delivery date, Actual date, Actual delivery, Actual delivery date, "
        "Arrived, Arrival, Arrival date",
        "Ordered": "Order date, Date ordered, Ordered on, PO date, Placed, Placed on",
        "Quantity": "Qty, Units, Quantity received, Qty received, Received quantity, Received qty, "
        "Quantity delivered, Qty delivered, Delivered quantity, Delivered qty",
        "Rejected": "Rejects, Quantity rejected, Qty rejected, Rejected quantity, Rejected qty, Units rejected, "
        "Refused, Returned, Defective, Damaged",
    },
    ORDERS: {
        "Product": "Material, Item description, Product description",
        "Processing point": "Deliver to, Ship to",
        "Period": "Delivery date, Delivery period, Delivery, Deliver on, Arrives, Arrives in period, Arrival, "
        "Arrival date, Due, Due date",
        "Quantity": "Qty, Units, Order quantity, Order qty, Quantity ordered, Qty ordered, Ordered quantity, Ordered",
    },
}
