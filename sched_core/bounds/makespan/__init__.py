"""The lower bounds on the makespan, one argument to a file."""
