"""`--sbom` and `--show-file` beside a plain evaluation of the server in `bench/system/`."""

from __future__ import annotations

from dataclasses import asdict

from measure import ON_CPYTHON, ROOT, Table, corpus, median_of, ratio, run
from real_code import cell

_ROUNDS = 3
_PLAIN = "the derivation's path"
_WAYS = {
    _PLAIN: ["--readonly-mode", "-A", "config.system.build.toplevel.drvPath"],
    "the same, kept for later commands": ["-A", "config.system.build.toplevel.drvPath"],
    "`--sbom`": ["--sbom"],
    "`--show-file /etc/ssh/sshd_config`": ["--show-file", "/etc/ssh/sshd_config"],
}
_LIMITS = {"`--sbom`": (1.4, 1.5)}


def contents() -> list[Table]:
    inputs = [f"nixpkgs={corpus()}/nixpkgs-slim", f"home-manager={corpus()}/home-manager"]
    start = [*ON_CPYTHON, f"{ROOT}/bench/system", "-I", inputs[0], "-I", inputs[1]]
    run([*start, "--sbom"])
    rounds = [[run([*start, *way]) for way in _WAYS.values()] for _ in range(_ROUNDS)]
    results = dict(zip(_WAYS, map(median_of, zip(*rounds, strict=True)), strict=True))
    plain, rows = results[_PLAIN], []
    for name, result in results.items():
        time, memory = _LIMITS.get(name, (None, None))
        times = ratio(result.seconds, plain.seconds, time)
        rows.append([name, cell(result), times, ratio(result.megabytes, plain.megabytes, memory)])
    data = {name: asdict(result) | {"output": ""} for name, result in results.items()}
    return [
        Table("What a server is made of", ["Run", "Time and memory", "Time", "Memory"], rows, data)
    ]
