"""The Orders page: purchase orders, picking lists, the next period, and the manager's own orders."""
