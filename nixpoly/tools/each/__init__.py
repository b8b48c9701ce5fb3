"""Evaluates the attributes of a set one by one, in worker processes, as nix-eval-jobs does.

The driver gives each attribute to an executor, whose task passes it to a worker process.

Unlike nix-eval-jobs, it also prints values that are not derivations, does not repeat errors on
standard error, and knows nothing of Hydra's aggregates or of what is cached. An output that only a
build would tell is null. An attribute that aborts, or kills its worker, fails alone.
"""
