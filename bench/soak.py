"""Whether memory stays flat in a host that evaluates ever new code, in Python and in Java."""

from __future__ import annotations

import gc
import os
import sys

from first_result import compile_java, java_command
from measure import ROOT, Table, ratio, run

_EVALUATIONS = int(os.environ.get("EVALUATIONS", 10_000))
_MARKS = 5
# ID stands for the number of the evaluation, which is also its value.
_TEXT = """let id = ID; services = { MEMBERS }; in
  builtins.deepSeq services (services.s0.port - 8000)""".replace(
    "MEMBERS",
    "".join(
        f's{n} = {{ port = 8000 + id; tags = map (t: "${{t}}-ID") [ "a" "b" ]; }}; '
        for n in range(10)
    ),
)


def measure() -> list[Table]:
    compile_java("Soak")
    counts = [_TEXT, str(_EVALUATIONS), str(_MARKS)]
    python = [sys.executable, str(ROOT / "bench/soak.py")]
    hosts = {
        "Python, `loads`": [*python, "loads"],
        "Python, one `Evaluator`": [*python, "evaluator"],
        "Java, one engine": java_command("Soak", *counts),
    }
    data = {name: list(map(int, run(command).output.split())) for name, command in hosts.items()}
    rows = [
        [name, *(f"{size / 1e6:.0f}" for size in sizes), ratio(sizes[-1], sizes[0], 1.1)]
        for name, sizes in data.items()
    ]
    marks = [f"{_EVALUATIONS * mark // _MARKS:,}" for mark in range(1, _MARKS + 1)]
    return [Table("Megabytes after so many evaluations", ["Host", *marks, "Growth"], rows, data)]


def _soak(way: str) -> None:
    import nixpoly
    from nixpoly.system.platform.machine import memory_in_use

    evaluate = nixpoly.loads if way == "loads" else nixpoly.Evaluator().eval
    for number in range(1, _EVALUATIONS + 1):
        if evaluate(_TEXT.replace("ID", str(number))) != number:
            raise SystemExit(f"evaluation {number} gave a wrong result")
        if number % (_EVALUATIONS // _MARKS) == 0:
            gc.collect()
            print(memory_in_use())


if __name__ == "__main__":
    _soak(sys.argv[1])
