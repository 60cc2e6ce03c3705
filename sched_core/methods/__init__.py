"""The methods that find plans, and their registry."""
