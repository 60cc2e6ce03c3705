"""The first schedules of `best`, from which its searches start."""
