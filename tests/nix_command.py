"""Runs `nixpoly-nix` in this process."""

from command import nixpoly

from nixpoly.cli.nix.main import run


def nix(*arguments, **how):
    outcome = nixpoly(*arguments, run=run, **how)
    assert "a bug in nixpoly" not in outcome.err, outcome.err
    return outcome


def flake(inputs="", outputs=""):
    return {"flake.nix": f"{{ {inputs} outputs = inputs: {{ {outputs} }}; }}"}
