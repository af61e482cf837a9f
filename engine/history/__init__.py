"""Demand from past sales, and supplier scores from past deliveries."""
