"""The mathematics, formulated in PuLP: flows, the two objectives and the fuzzy goals."""
