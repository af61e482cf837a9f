"""Rows that stand for several periods or outlets. Where a weekday is named, the periods are ISO dates."""

from datetime import date

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_KEYS = {
    "Offers": ("supplier", "product", "processing_point", "period"),
    "Standing orders": ("supplier", "product", "processing_point", "period"),
    "Closed": ("name", "period"),
}


def weekday(period):
    return _WEEKDAYS[date.fromisoformat(period).weekday()]


def spelt_out(sheet, rows, periods, outlets):
    """One row for each set of keys. The most specific has the last word on each column."""
    if sheet not in _KEYS:
        return rows
    meant = []
    for row in rows:
        first, last = row.get("valid_from", min(periods)), row.get("valid_to", max(periods))
        sites = [{key: outlet} for key, cell in row.items() if cell == "All outlets" for outlet in outlets]
        alls = list(row.values()).count("All")
        groups = bool(sites) + (row["period"][:3] in _WEEKDAYS)
        breadth = alls, groups, not row.keys() & {"valid_from", "valid_to"}
        meant += [
            (breadth, row | site | {"period": period})
            for period in periods
            if _covers(row["period"], period) and first <= period <= last
            for site in sites or [{}]
        ]
    merged = {}
    for _, row in sorted(meant, key=lambda pair: pair[0], reverse=True):
        merged.setdefault(tuple(row[key] for key in _KEYS[sheet]), {}).update(row)
    return list(merged.values())


def _covers(cell, period):
    if " to " in cell:
        first, last = cell.split(" to ")
        return first <= period <= last
    return cell == "All" or (weekday(period) if cell[:3] in _WEEKDAYS else period) in cell.split(", ")
