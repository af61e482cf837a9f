"""The Orders page: purchase orders, picking lists, the order book, and the manager's own orders."""
