"""Whether goods are counted or measured."""

import re

from engine.case.spelling import folded

_MEASURE = re.compile(
    r"(metric |cubic |fl |fluid )?"
    r"(m?g|kg|gm|(kilo|milli)?gramm?e?|kilo|m?t|ton|tonnen?|tonelada|lb|pound|oz|ounce|cwt|qtl|quintal"
    r"|[mcdhk]?l|lt|ltr|(milli|centi|hecto|kilo)?lit(re|er|ro|ri)|gal|gallon|bbl|m3|cbm|met(re|er)|кг|л|т|公斤|吨)s?"
)


def is_counted(unit: str) -> bool:
    """Whether goods in this unit come in whole numbers. Those in 'kg' or 'litres of milk' do not. '5 kg boxes' do."""
    return not _MEASURE.fullmatch(re.split(r" of | ?[(,]", folded(unit))[0].rstrip("."))
