"""What ten times the input costs, and what starting costs."""

from __future__ import annotations

import sys
from collections.abc import Callable

from measure import (
    GRAALPY,
    ON_CPYTHON,
    ON_GRAALPY,
    OUTPUT,
    SkippedError,
    Table,
    checked,
    corpus,
    median_run,
    ratio,
)


def _file_size(n: int) -> str:
    bindings = "".join(f'  f{i} = x: if x > {i} then "${{toString x}}" else 1;\n' for i in range(n))
    return f"builtins.foldl' (sum: f: sum + f 0) 0 (builtins.attrValues {{\n{bindings}}})"


def _list_length(n: int) -> str:
    return f"""with builtins; length (sort lessThan (filter isString
      (concatMap (i: [ (toString (i * 7919)) i ]) (genList (i: i) {n}))))"""


def _attribute_count(n: int) -> str:
    return f"""with builtins; let
      set = listToAttrs (genList (i: {{ name = "a${{toString i}}"; value = i; }}) {n});
    in length (attrNames (fromJSON (toJSON (set // mapAttrs (_: i: i + 1) set))))"""


def _modules(n: int) -> str:
    return f"""let
      lib = import {corpus()}/nixpkgs.lib/lib;
      module = i: {{ config, ... }}: {{
        options."s${{toString i}}".port = lib.mkOption {{ type = lib.types.int; default = i; }};
        config.ports = [ config."s${{toString i}}".port ];
      }};
      root.options.ports = lib.mkOption {{ type = lib.types.listOf lib.types.int; }};
      system = lib.evalModules {{ modules = [ root ] ++ lib.genList module {n}; }};
    in lib.length system.config.ports"""


_INPUTS: dict[str, tuple[Callable[[int], str], int]] = {
    "functions in a file": (_file_size, 2000),
    "elements of a list": (_list_length, 50_000),
    "attributes": (_attribute_count, 50_000),
    "modules": (_modules, 1000),
}


def growth() -> list[Table]:
    """Each input's program gives its size. What the program costs at size 1 is taken off."""
    rows, data = [], {}
    for name, (make, size) in _INPUTS.items():
        runs = []
        try:
            for n in (1, size, size * 10):
                file = OUTPUT / "scaling.nix"
                file.write_text(make(n))
                runs.append(checked(median_run([*ON_CPYTHON, str(file)], 3, cold=True), str(n)))
        except SkippedError as reason:
            print(f"{name}: skipped, since {reason}", file=sys.stderr)
            continue
        times = [each.seconds - runs[0].seconds for each in runs[1:]]
        memory = [each.megabytes - runs[0].megabytes for each in runs[1:]]
        data[name] = {"size": size, "seconds": times, "megabytes": memory}
        rows.append(
            [
                f"{size:,} and {size * 10:,} {name}",
                f"{times[0]:.2f} s, {times[1]:.2f} s",
                ratio(times[1], times[0]),
                f"{memory[0]:.0f} MB, {memory[1]:.0f} MB",
                ratio(memory[1], max(memory[0], 1)),
            ]
        )
    header = ["Input", "Time", "Ratio", "Memory", "Ratio"]
    return [Table("Ten times the input, on CPython, cold", header, rows, data)]


def start_up() -> list[Table]:
    rows, data = [], {}
    for runtime, python, nixpoly, times, limit in (
        ("CPython", sys.executable, ON_CPYTHON, 21, 6),
        ("GraalPy", GRAALPY, ON_GRAALPY, 5, 2),
    ):
        bare = median_run([python, "-c", "1"], times).seconds
        command = [*nixpoly, "-E", "1 + 1"]
        cached = checked(median_run(command, times), "2").seconds
        cold = median_run(command, times, cold=True).seconds
        data[runtime] = {"bare": bare, "cached": cached, "cold": cold}
        cells = [f"{seconds * 1000:,.0f}" for seconds in data[runtime].values()]
        rows.append([runtime, *cells, ratio(cached, bare, limit), ratio(cold, bare, limit)])
    header = ["Runtime", "`-c 1`", "`1 + 1`, cached", "cold", "Ratio, cached", "Ratio, cold"]
    return [Table("Start-up (ms)", header, rows, data)]
