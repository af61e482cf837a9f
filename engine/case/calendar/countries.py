"""The public holidays of a country. The `holidays` library is slow to import, so only a Country brings it in."""

import re
from collections import Counter
from datetime import date
from functools import lru_cache

_BRITISH = {"england": "ENG", "scotland": "SCT", "wales": "WLS", "northernireland": "NIR"}
_MOST_DAYS = 20
"""A name on more days of a year than this is no event: some countries count every Sunday."""


@lru_cache(maxsize=64)
def region_of(country: str) -> tuple[str, str | None] | None:
    """The codes of the country and its part, for 'Germany', 'DE' or 'DE-BY'. None if there is no such place."""
    from holidays import country_holidays, registry

    codes = {_letters(name): entry[1] for own, entry in registry.COUNTRIES.items() for name in (own, *entry)}
    if (whole := _letters(country)) in _BRITISH:
        return "GB", _BRITISH[whole]
    name, _, part = (whole, "", "") if whole in codes and not re.match(r"\w\w-", country) else country.partition("-")
    if not (code := codes.get(_letters(name))):
        return None
    # The United Kingdom as a whole has neither Easter Monday nor a summer bank holiday.
    region = code, part.strip().upper() or ("ENG" if code == "GB" else None)
    try:
        country_holidays(*region)
    except NotImplementedError:
        return None
    return region


@lru_cache(maxsize=256)
def public_holidays(country: str, year: int) -> dict[date, str]:
    """Each holiday's name, by its day."""
    from holidays import country_holidays

    region = region_of(country)
    assert region, "Settings checks the Country."
    found = country_holidays(*region, years=year, language="en_US")
    days = Counter(name for day in found for name in found.get_list(day))
    return {day: name for day in sorted(found) for name in found.get_list(day)[::-1] if days[name] <= _MOST_DAYS}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
