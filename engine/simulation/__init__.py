"""Goods followed through time, period by period, on shelves that sell the oldest first."""
