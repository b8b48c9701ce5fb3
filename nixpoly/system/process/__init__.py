"""What belongs to the whole process: its collector, recursion limit, forks and streams."""
