"""The Today page: the morning's facts in, and the orders and picks out."""
