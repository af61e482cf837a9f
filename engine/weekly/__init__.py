"""The week's work around a plan: orders to send, the next period, and the price of the manager's own orders."""
