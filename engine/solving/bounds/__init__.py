"""Relaxations and branching, which prove how good a plan can be."""
