"""Edits generated projects at random, and compares an incremental evaluator with a new one.

`grammar.txt` and `trees` make Nix code, and `projects` lays it out in files. `tree_edits` and
`project_edits` change them, and `histories` strings the changes together. `comparison` plays each
`steps.Step` in a `world`, and compares the `answers` and `failures`.
`shrinking` makes a failure small.
"""
