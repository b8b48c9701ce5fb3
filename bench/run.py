"""run.py [PART...]: measures all parts, or some, and writes the results to build/bench/."""

from __future__ import annotations

import json
import sys

import contents
import editing
import edits
import first_result
import nixpkgs
import on_node
import optimisations
import programs
import real_code
import scaling
import service
import soak
import table
from measure import NIX, OUTPUT, SkippedError

PARTS = {
    "table": table.measure,
    "programs": programs.measure,
    "settings": programs.in_other_settings,
    "start-up": scaling.start_up,
    "parsing": real_code.parsing,
    "cpython": real_code.on_cpython,
    "nixos": nixpkgs.nixos,
    "explain": nixpkgs.explaining,
    "contents": contents.contents,
    "editing": editing.editing,
    "edits": edits.edits,
    "list": nixpkgs.long_list,
    "search": nixpkgs.search,
    "graalpy": real_code.on_graalpy,
    "command": first_result.command,
    "java": first_result.java,
    "pkl": first_result.against_pkl,
    "reload": first_result.reload,
    "host": first_result.host,
    "rule": service.rule,
    "engines": service.engines,
    "service": service.modules,
    "load": service.load,
    "node-start": on_node.first_result,
    "node": on_node.real_code,
    "warm": real_code.warm_process,
    "growth": scaling.growth,
    "soak": soak.measure,
    "jobs": real_code.jobs,
    "coverage": real_code.coverage,
    "optimisations": optimisations.measure,
}


def main(chosen: list[str]) -> None:
    if unknown := set(chosen) - set(PARTS):
        raise SystemExit(f"unknown part {unknown.pop()}; the parts are {', '.join(PARTS)}")
    OUTPUT.mkdir(parents=True, exist_ok=True)
    if not NIX:
        print("C++ Nix is neither on PATH nor named by NIXPOLY_REFERENCE_NIX: no column for it.\n")
    for part in chosen or PARTS:
        try:
            tables = PARTS[part]()
        except SkippedError as reason:
            print(f"{part}: skipped, since {reason}.\n")
            continue
        text = "\n".join(each.markdown() for each in tables)
        print(text, flush=True)
        (OUTPUT / f"{part}.md").write_text(text)
        (OUTPUT / f"{part}.json").write_text(json.dumps(tables[0].data, indent=2) + "\n")
    print(f"The tables, their JSON and any plot are in {OUTPUT}.")


if __name__ == "__main__":
    main(sys.argv[1:])
