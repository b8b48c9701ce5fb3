"""Evaluates the attributes of a set one by one, in worker processes, as nix-eval-jobs does.

The driver gives each attribute to an executor, whose task passes it to a worker process.
"""
