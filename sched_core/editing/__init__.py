"""Changes to a plan that keep the rest of its schedule.

`block_edits`, `move_lot` and `carry_over` are the ways in. Each reads the schedule as
`placed_blocks` and changes their tasks. `repair` then gives every lot tasks that fit it,
and `sequencing` lists them in an order that their `TaskGraph` allows.
"""
