"""How large a problem and a plan may be. Anything beyond is refused at once."""

MAX_TIME = 10**9
MAX_DEMAND = 10_000_000
MAX_NAME_LENGTH = 200
MAX_ROWS = 1_000_000
MAX_MACHINES = 5_000
MAX_AMOUNT = 10**12
MAX_SPEED = 1_000  # and its inverse
LEAST_GOOD_SHARE = 0.001  # of the pieces that begin a route with scrap

# Levels of a product's tree, and places in the trees of all products with demand.
MAX_TREE_DEPTH = 50
MAX_TREE_PLACES = 500_000
# With a start: how far from it a date may lie, and how long the busiest stage's work may take.
MAX_YEARS = 1_000
# Stretches of being down, up to the last downtime or the end of the work, in all calendars.
MAX_WINDOWS = 1_000_000
# Those of one calendar that a schedule meets. A poor plan takes longer than the work.
MAX_LISTED_WINDOWS = 5 * MAX_WINDOWS

# The checker looks at every piece at every step.
MAX_PIECE_STEPS = 500_000_000
# Loads are timed one by one.
MAX_LOADS = 1_000_000
# With aging or a split, each piece may become a row of the schedule.
MAX_LISTED_PIECES = 250_000
# A lot's step is a row of the schedule, and its setup another.
MAX_LOT_STEPS = 250_000
# A search keeps below this, so that listing and checking its plan take seconds at most.
MAX_SEARCHED_LOT_STEPS = 80_000
# Changeovers are held as one from x to matrix for each stage.
MAX_CHANGEOVER_CELLS = 25_000_000
# A changeover between families is spelt out for each pair of their parts that the plan makes.
MAX_FAMILY_PAIRS = 1_000_000
# Rows of the resources table, and those of one crew, each of which may add a calendar.
MAX_RESOURCES = 20_000
MAX_CREW_ROWS = 100
# Rows of the needs table that name no part, as each is held against every step.
MAX_GENERAL_NEEDS = 1_000
