"""How large a case may be. Each limit leaves room for a national network."""

MAX_UPLOAD_MB = 50
MAX_UNPACKED_MB = 150
MAX_FILES = 200
MAX_ROWS = 400_000
"""Rows with something in them, in one sheet."""
MAX_CELLS = 2_000_000
"""Cells with something in them, in all input sheets together."""
MAX_NAMES = 20_000
"""Different products, or outlets, or names of any other one key."""
MAX_FLOWS = 1_000_000
"""Possible orders, shipments, deliveries and stocks, once `All` is spelt out and each batch is counted."""
MAX_COMBINATIONS = 3_000_000
"""Combinations of names that one sheet's rows cover, counting overlaps again."""
MAX_DELAY = 10_000
"""Periods of a Transit time or a Minimum life."""
MAX_VALUE = 1e15
"""Beyond this, a solver cannot tell a figure from infinity."""
