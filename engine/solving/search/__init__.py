"""Heuristics that find plans, and relaxations that bound them."""
