"""Every figure that tunes the search. None of them can make a claim untrue: they decide only where the work goes.

Work is counted in rounds, nodes and linear programs, never in seconds, so a busy machine changes nothing.
"""

# Sizes of model, in whole-number decisions and in columns
TINY_INTEGERS, TINY_COLUMNS = 80, 3000  # Within both, a model is solved exactly, whatever the gap.
TINY_WORK, BRIEF_TINY_WORK = 5_000_000, 500_000  # Unless one step of that takes more nodes × columns than this.
SMALL_COLUMNS = 1500  # Branching on the full model is the quickest proof.
MEDIUM_COLUMNS = 6000  # The full relaxation takes only a moment, and every route can be kept open.
SLOW_COLUMNS = 25_000  # Past this, a sweep of neighbourhoods takes many times as long as it is worth.
LARGE_COLUMNS = 100_000  # Past this, a linear program of the full model takes too long to be worth solving.
HUGE_COLUMNS = 300_000  # Past this, so does one that only re-routes the goods.

# The Lagrangian relaxation
CHORD_DIP = 1 / 50  # A chord is close enough to the relaxed frontier when that dips below it by this share of the gap.
ROUGH_DIP = 1e-3  # Or, for a first guess, by this share of the cost.
TIE_BREAK = 1e-4
STEEPNESS = (TIE_BREAK, 1.0, 2.0, 3.0, 4.5, 6.5, 10.0, 16.0, 32.0, 128.0, 1024.0, 16384.0)
"""Slopes, as the share of cost that is paid for the same share of PR."""
ROUGH_STEEPNESS = (10.0, 32.0, 128.0, 1024.0, 16384.0)
TOP_OF_RANGE = 0.025  # The best-performing end lies within this share of the range of PR from the top.

# Diving
FINEST_GAP = 1e-3  # Diving strives for the gap that was asked for, but no finer than this.
WORTH_AN_ORDER = 0.3  # An order of less than this share of its capacity is not worth its fixed cost.
SMALL_FEE = 0.05  # Unless that cost is less than this share of its value.
WITHIN_REACH = 0.6  # A drop with less than this share of its minimum order value is closed.
TRUCK_TOLERANCE = 0.2  # Rounding that costs more than this share of a truck gets a second look.
BOLD_PACE, CAREFUL_PACE, TRUCK_PACE = 0.5, 0.15, 0.4  # The share of the open choices that one step of a dive makes.
FULL_PACE = 0.3  # The same on the full relaxation.
DETOURS = 0.3  # The share of the unused moves and stocks that filling the trucks may bring into use.
FEW_DETOURS = 1000  # With no more than this many of them, all may.

# Construction by combining the products' options
COMBINATIONS = 1500  # The most combinations that are carried from one product to the next.
NEARBY_SLOPE = 1.5  # Where diving has failed at one slope, it would do no better at another within this factor.
SWAPS = 60  # Changes of supplier that are tried on one product.
SWAP_COLUMNS = 3000  # A larger product is worth swapping only where orders have fixed costs or minimums.
FILL_COLUMNS = 50_000  # In a larger model, filling an end's trucks takes seconds and moves the levels very little.

# Construction product by product
ROUGH_TOLERANCE, FINE_TOLERANCE = 0.25, 0.03
"""A choice that adds more than this share of a slot's cost gets a second look: for a first plan, and for a second."""
REPAIR_TURNS = 3  # How often a product is placed again to mend a shared row.
DROP_TRIES = 3  # After so many tries to bring a drop up to its minimum order value, it is closed.
URGENCY = 0.15  # Leaving a shared row broken costs this share of the price of goods. Each try to mend it doubles that.
EARLY_BREACH = 0.5  # Breaking one costs this share, while products are still to be placed.
BREACH_PRICE = 100.0  # After that, it costs this many times the dearest flow.
RESCUE_NODES = 200  # For a product whose dives all come to a dead end.

# Relax-and-fix
PATTERN_COLUMNS = 40_000  # In a larger model, a dive among all products at once takes too long.
PAST_TARGET = 0.8  # A dive for a compromise values PR beyond its target at this share of the slope.
PATTERN_ALLOWANCE = 1e-3  # Branching for a pattern ends within this share of the cost.

# Large neighbourhood search
IN_FLIGHT = 2  # Neighbourhoods searched at once. It is fixed, so that the plan does not depend on the cores.
BALANCE = 2.0  # The weight of a target's own score, against 1 for cost − slope × PR.
GENTLE_BALANCE = 0.15  # In a larger model, lest the first product make up at any price for what all could do cheaply.
LEAST_GAIN = 5e-6  # A move that saves less than this share of the cost is not taken.
OFFER_EVERY = 4  # Improvements between audits.
SOLVER_ORDERS = 16  # A window for a solver holds about this many.
SOLVER_NODES = {"cbc": 100, "highs": 20}
SWEEP_GAIN = 0.15  # A kind of neighbourhood pays if a sweep closes this share of the gap.
SWEEPS_PER_JUMP = 3  # While the gap is wide.
SOLVER_ALLOWANCE = 5e-5  # A share of the cost.
LEAD_IN = 2  # Flows may change this many periods before a window.

# Bounds
LOCATING_TRIES = 3  # Relaxations that are solved to find where a compromise will lie.
DIVE_ROUNDS = 3  # After so many rounds, a move of the target is left to the neighbourhoods.
NEARBY, FAR = 0.02, 0.05
"""Shares of the range of PR. A relaxation serves any nearby plan, and a far move of the target calls for a new dive."""
CUT_ROUNDS = 30
CUT_GAIN = 0.02  # Cutting ends when two rounds together close less than this share of the gap.
WIDEST_GAP = 0.1  # Any more of that gap is put down to a poor plan, and not to the bound.
PRODUCT_NODES = 50  # For each product's own bound, the first time.
FULL_NODES = 500  # For the full model, the first time.
GROWTH = 4  # Both grow by this factor each time.
CBC_WORK = 1_000_000  # In an exact solve, the nodes × columns after which HiGHS takes over from CBC.
LIFT_GAIN = 0.05  # Products are branched on again only if that closed this share of the gap.

# When to stop
POOR_GAP = 0.03  # A cheapest plan this far from its bound is improved before a larger model's compromise.
END_GAP = 3  # An end of the trade-off needs no proof, so it is good enough within this many gaps.
END_GAIN = 5e-4  # Or when a round saves less than this share of its cost.
ROUND_GAIN = 0.1  # While the gap is wide, or the model small, a round is poor if it closes less than this share of it.
ROUNDS_TO_PROOF = 3  # Otherwise it is poor unless so many like it would bring the proof.
NEAR_PROOF = 1.5  # A slow model gets rounds after its dive only if the gap is wide, or within this many of those asked.
WIDE_GAP, WIDE_PATIENCE = 0.01, 6  # One poor round stalls the search, but it takes so many while the gap is this wide.
SMALL_PATIENCE = 3  # And so many in a small model, whose rounds are short and whose proof is often near.
BRIEF_ROUNDS, BRIEF_COLUMNS = (
    3,
    2500,
)  # A brief search gives its own target so many rounds up to this size, or else one.
EXACT_ROUNDS = 3  # At a gap of 0, the rounds that prepare a start for more than a medium model.
