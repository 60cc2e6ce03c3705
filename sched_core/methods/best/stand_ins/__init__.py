"""Simpler pictures of a shop, in which a search is quicker. See `gate.StandIn`."""
