"""The plain, immutable data types: problem, plan, schedule and result."""
