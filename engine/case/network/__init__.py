"""A case as one network of sites, lanes, offers and receipts. Only this package translates the sheets into it."""

from engine.case.network.network import Network, build_network

__all__ = ["Network", "build_network"]
