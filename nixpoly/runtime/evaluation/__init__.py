"""A running evaluation: its state, its thread and its stack, and what it has observed."""
