"""Freshplan."""
