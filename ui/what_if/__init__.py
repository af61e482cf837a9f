"""The parts of the What-if page, one module for each tab."""
