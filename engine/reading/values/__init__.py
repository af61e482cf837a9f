"""Cells to numbers and names, with the units and decimal marks that they are written in."""
