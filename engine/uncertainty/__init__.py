"""Random demand, turned into curves and targets that a linear model can hold. docs/uncertainty.md has the method."""
