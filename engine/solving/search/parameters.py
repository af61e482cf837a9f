"""Every figure that tunes the search. None of them can make a claim untrue: they decide only where the work goes."""

# When a model is solved exactly, whatever the gap
TINY_INTEGERS = 80
TINY_COLUMNS = 1500

# The Lagrangian relaxation
COMBINATIONS = 1500  # The most combinations of the products' options that are carried from one product to the next.
CHORD_DIP = 1 / 50  # A chord is close enough to the relaxed frontier when that dips below it by this share of the gap.
STEEPNESS = (1e-4, 1.0, 2.0, 3.0, 4.5, 6.5, 10.0, 16.0, 32.0, 128.0, 1024.0, 16384.0)
"""Slopes, as the share of cost that is paid for the same share of PR. The first only breaks ties."""
TOP_OF_RANGE = 0.025  # The best-performing end lies within this share of the range of PR from the top.

# Diving
FINEST_GAP = 1e-3  # Rounding aims at the gap that was asked for, but no finer than this.
WORTH_AN_ORDER = 0.3  # An order of less than this share of its capacity is not worth its fixed cost.
BOLD_PACE, CAREFUL_PACE, TRUCK_PACE = 0.5, 0.15, 0.4  # The share of the open choices that one step of a dive makes.
NEARBY_SLOPE = 1.5  # Where diving has failed at one slope, it would do no better at another within this factor.
SWAPS = 60  # Changes of supplier that are tried on one product.
SWAP_COLUMNS = 3000  # A larger product is worth swapping only where orders have fixed costs or minimums.
DETOURS = 0.3  # The share of the unused deliveries and stocks that filling the trucks may bring into use.
FEW_DETOURS = 1000  # With no more than this many of them, all may.
FILL_COLUMNS = 50_000  # In a larger model, filling an end's trucks takes seconds and moves the levels very little.

# Branching on single products
SPELLS = 6  # Each is four times as long as the last.
SECONDS_PER_COLUMN = 3e-4  # The length of the first.

# Large neighbourhood search
NEIGHBOURHOOD_INTEGERS = 45
NEIGHBOURHOOD_SECONDS = 1.5
FREE_FLOW_COLUMNS = 3000  # In a model up to this size, flows outside the neighbourhood stay free too.
PATIENCE = 12  # Neighbourhoods tried in a row, without a better plan, before giving up.

# The ends of the trade-off
FAR_OUTSIDE = 3  # An end that is this many gaps from its bound is worked on before the levels are set.
SECONDS_PER_END = 2.0

# Shares of the time that is left
EXACT_ENDS_SHARE, BEST_END_SHARE, ROUGH_END_SHARE, FRONTIER_ENDS_SHARE = 0.7, 0.3, 0.15, 0.2
FIRST_PLAN_SHARE, FIRST_METHOD_SHARE, STEP_SHARE, SPELL_SHARE, FRONTIER_SHARE = 0.4, 0.6, 0.5, 0.85, 0.9
LNS_SHARE, EXACT_LNS_SHARE = 0.7, 0.2
