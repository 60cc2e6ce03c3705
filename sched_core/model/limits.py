"""How large a problem and a plan may be. Anything beyond is refused at once."""

MAX_TIME = 10**9
MAX_DEMAND = 10_000_000
MAX_NAME_LENGTH = 200
MAX_ROWS = 1_000_000
MAX_MACHINES = 5_000

# The checker looks at every piece at every step.
MAX_PIECE_STEPS = 500_000_000
# Downtime, aging and splits make the timing follow a product's pieces one by one.
MAX_TIMED_PIECE_STEPS = 60_000_000
# With aging or a split, each piece may become a row of the schedule.
MAX_LISTED_PIECES = 250_000
# A lot's step is a row of the schedule, and its setup another.
MAX_LOT_STEPS = 250_000
# A search keeps below this, so that listing and checking its plan take seconds at most.
MAX_SEARCHED_LOT_STEPS = 80_000
# Changeovers are held as one from x to matrix for each stage.
MAX_CHANGEOVER_CELLS = 25_000_000
