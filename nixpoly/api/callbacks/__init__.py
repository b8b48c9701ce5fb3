"""Calls between Python and an evaluator, in both directions."""
