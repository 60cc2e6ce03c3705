"""What all bounds build on: the shop with every doubt settled in the schedule's favour.

`relaxed_shop.py` is the way in.
"""
