"""Bounds on sizes, depth, time and memory."""
