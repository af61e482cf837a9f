"""The results that the paper reports, in its section 6.1 and Tables 7 to 12.

The figures are those of K. Gandhi and P. C. Jha, "Fuzzy bi-objective optimization model for multi-echelon distribution
network", Ratio Mathematica 26 (2014), 39-64.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

CITATION = (
    "K. Gandhi and P. C. Jha, “Fuzzy bi-objective optimization model for multi-echelon distribution network”, "
    "Ratio Mathematica 26 (2014), 39–64"
)

COST = 1_085_767
COST_PARTS = {
    "purchase": 856_600,
    "processing": 33_001,
    "centre_holding": 65_758,
    "freight": 76_588,
    "delivery": 13_848.80,
    "outlet_holding": 28_015.63,
    "inspection": 11_956,
}
PERFORMANCE = 35.04
ALPHA = 0.78

_NAMES = {
    "product": ("Rohu", "Katle", "Pomfret"),
    "processing_point": ("PP 1", "PP 2"),
    "distribution_centre": ("DC 1", "DC 2", "DC 3"),
    "outlet": ("RO 1", "RO 2", "RO 3"),
    "period": ("1", "2", "3"),
}


def _table(keys: Sequence[str], **columns: Sequence[Sequence[Any]]) -> pd.DataFrame:
    """Rows from grids laid out as printed: the first key down the side, and the other two across the top."""
    index = pd.MultiIndex.from_product([_NAMES[key] for key in keys], names=list(keys))
    return pd.DataFrame(
        {name: [v for line in grid for v in line] for name, grid in columns.items()}, index
    ).reset_index()


ORDERS = _table(
    ("product", "processing_point", "period"),
    supplier=[["Supplier 2"] * 6, ["Supplier 1"] * 6, ["Supplier 1"] * 6],
    quantity=[
        [350, 350, 350, 350, 350, 150],
        [350, 350, 350, 350, 350, 350],
        [350, 350, 350, 350, 350, 350],
    ],
)
POINT_STOCK = _table(
    ("product", "period", "processing_point"),
    quantity=[
        [7, 7, 14, 14, 21, 21],
        [7, 7, 14, 14, 21, 21],
        [3, 7, 10, 14, 17, 21],
    ],
)
OUTLET_STOCK = _table(
    ("product", "period", "outlet"),
    quantity=[
        [0, 0, 0, 112, 171, 78, 11, 698, 1],
        [0, 0, 0, 131, 69, 0, 2, 317, 75],
        [0, 0, 0, 144, 58, 51, 5, 487, 8],
    ],
)
FREIGHT = _table(
    ("distribution_centre", "period", "processing_point"),
    weight=[
        [49, 7, 250, 0, 329, 250],
        [749, 761, 752, 1000, 686, 500],
        [35, 261, 27, 29, 14, 279],
    ],
    trucks=[
        [0, 0, 1, 0, 1, 0],
        [2, 3, 3, 4, 2, 2],
        [0, 1, 0, 0, 0, 1],
    ],
    mode=[
        ["TL+LTL", "TL+LTL", "TL", "TL", "TL+LTL", "TL"],
        ["TL+LTL", "TL+LTL", "TL+LTL", "TL", "TL", "TL"],
        ["TL+LTL"] * 6,
    ],
    ltl_weight=[
        [49, 7, 0, 0, 79, 0],
        [249, 11, 2, 0, 186, 0],
        [35, 11, 27, 29, 14, 29],
    ],
)
"""`trucks`, `ltl_weight` and `mode` are the paper's j, Q and u. Its modes T and TLT are spelt TL and TL+LTL."""
AT_CENTRES = _table(
    ("distribution_centre", "period", "product"),
    quantity=[
        [18, 16, 22, 94, 144, 12, 1, 0, 578],
        [451, 634, 425, 544, 534, 674, 657, 421, 108],
        [217, 36, 43, 48, 8, 0, 28, 265, 0],
    ],
)
AT_OUTLETS = _table(
    ("outlet", "period", "product"),
    quantity=[
        [0, 35, 0, 215, 295, 288, 0, 31, 1],
        [641, 647, 426, 286, 221, 195, 658, 408, 578],
        [45, 4, 64, 185, 170, 203, 28, 247, 107],
    ],
)

TABLES = {
    "Table 7: orders": ORDERS,
    "Table 8: stock at processing points": POINT_STOCK,
    "Table 9: stock at outlets": OUTLET_STOCK,
    "Table 10: freight": FREIGHT,
    "Table 11: arrivals at distribution centres": AT_CENTRES,
    "Table 12: arrivals at outlets": AT_OUTLETS,
}
