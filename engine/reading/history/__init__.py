"""Exports of past sales and deliveries, read with the same formats, headers and figures as a case.

Nobody can proofread a year of till data, so a bad cell is reported and passed over rather than refused.
"""
