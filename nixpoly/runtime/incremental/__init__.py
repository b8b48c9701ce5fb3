"""Lets an evaluator keep its values across an edit. `marks` explains the method."""
