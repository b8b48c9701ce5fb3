"""The language server: how soon it answers after an edit, and whether its memory stays flat."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from measure import ON_CPYTHON, PYTHON, Table, corpus, environment, ratio, run
from nixpkgs import resident_megabytes
from real_code import empty_cache

_ROUNDS = 3
_EDITS = 1000
_PARSE = """
import sys, time
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.syntax.parser import parse
source = Source(open(sys.argv[1], encoding="latin-1").read())
for line in sys.stdin:
    start = time.perf_counter()
    parse(source, Settings(), print)
    print(time.perf_counter() - start, flush=True)
"""
_FLAKE = """{{
  inputs.nixpkgs.url = "file://{archive}";
  outputs = {{ self, nixpkgs }}: {{
    nixosConfigurations.host = nixpkgs.lib.nixosSystem {{ modules = [ ./host.nix ]; }};
  }};
}}"""
_HOST = """{{ lib, ... }}: {{
  nixpkgs.hostPlatform = "x86_64-linux";
  networking.hostName = "host{n}";
  {typed}
}}"""


class _Editor:
    """A server with one open file."""

    def __init__(self, file: Path, cache: Path) -> None:
        self._process = subprocess.Popen(
            [*ON_CPYTHON, "--lsp"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment(cache),
        )
        self._document = {"uri": file.as_uri(), "version": 0}
        self.request("initialize", capabilities={}, rootUri=file.parent.as_uri())
        item = {**self._document, "languageId": "nix", "text": file.read_text()}
        self._send(method="textDocument/didOpen", params={"textDocument": item})
        self._receive()

    def _send(self, **message: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._process.stdin.flush()

    def _receive(self) -> Any:
        length = int(self._process.stdout.readline().split(b":")[1])
        while self._process.stdout.readline().strip():
            pass
        message = json.loads(self._process.stdout.read(length))
        if message.get("method") == "window/logMessage" or "error" in message:
            raise RuntimeError(f"the server failed: {message}")
        return message

    def request(self, method: str, **params: object) -> Any:
        self._send(id=1, method=method, params=params)
        return self._receive()["result"]

    def at(self, method: str, line: int, character: int) -> Any:
        position = {"line": line, "character": character}
        return self.request(
            f"textDocument/{method}", textDocument=self._document, position=position
        )

    def edit(self, text: str) -> list[Any]:
        """Return the diagnostics."""
        params = {"textDocument": self._document, "contentChanges": [{"text": text}]}
        self._send(method="textDocument/didChange", params=params)
        return self._receive()["params"]["diagnostics"]

    def megabytes(self) -> float:
        """Return the resident memory of the server and its worker, on Linux."""
        return resident_megabytes(self._process.pid)

    def close(self) -> None:
        self.request("shutdown")
        self._send(method="exit")
        self._process.communicate()


def editing() -> list[Table]:
    with tempfile.TemporaryDirectory() as name:
        folder, cache = Path(name), empty_cache("editing")
        return [_diagnostics(folder, cache), _completion(folder, cache), _memory(folder, cache)]


def _diagnostics(folder: Path, cache: Path) -> Table:
    file = folder / "long.nix"
    text = (corpus() / "nixpkgs-slim/nixos/modules/tasks/network-interfaces.nix").read_text()
    file.write_text(text)
    middle = text.index(";\n", len(text) // 2)
    edits = {"valid": text + "\n", "a semicolon short": text[:middle] + text[middle + 1 :]}
    editor, pipe = _Editor(file, cache), subprocess.PIPE
    rows, data = [], {}
    with subprocess.Popen(
        [PYTHON, "-c", _PARSE, file], stdin=pipe, stdout=pipe, env=environment(cache), bufsize=0
    ) as parser:
        for name, edited in edits.items():
            parses, waits = [], []
            for _ in range(41):
                parser.stdin.write(b"\n")
                parses.append(float(parser.stdout.readline()))
                start = time.perf_counter()
                errors = [each for each in editor.edit(edited) if each["severity"] == 1]
                waits.append(time.perf_counter() - start)
                if bool(errors) == (name == "valid"):
                    raise RuntimeError(f"wrong diagnostics: {errors}")
            parse, wait = data[name] = median(parses), median(waits)
            rows.append(
                [name, f"{parse * 1000:.1f} ms", f"{wait * 1000:.1f} ms", ratio(wait, parse, 2)]
            )
    editor.close()
    title = f"Diagnostics after an edit to a file of {len(text.splitlines()):,} lines"
    return Table(title, ["The edited text", "Its parse", "Diagnostics", "Ratio"], rows, data)


def _completion(folder: Path, cache: Path) -> Table:
    archive, flake = folder / "nixpkgs.tar", folder / "flake"
    subprocess.run(
        ["tar", "-C", corpus(), "--exclude=.git", "-cf", archive, "nixpkgs-slim"], check=True
    )
    flake.mkdir()
    (flake / "flake.nix").write_text(_FLAKE.format(archive=archive))
    (flake / "host.nix").write_text(_HOST.format(n=0, typed=""))
    run([PYTHON, "-m", "nixpoly.cli.nix", "flake", "lock", str(flake)], cache)
    option = f"{flake}#nixosConfigurations.host.config.networking.hostName"
    commands, firsts, laters = [], [], []
    for _ in range(_ROUNDS + 1):
        commands.append(run([*ON_CPYTHON, "--flake", option], cache).seconds)
        editor = _Editor(flake / "host.nix", cache)
        times = []
        for n, group in enumerate(
            ("openssh", "nginx", "postgresql", "xserver", "openssh", "samba")
        ):
            typed = f"services.{group}."
            start = time.perf_counter()
            editor.edit(_HOST.format(n=n, typed=""))
            editor.edit(_HOST.format(n=n, typed=typed))
            items = editor.at("completion", 3, 2 + len(typed))["items"]
            times.append(time.perf_counter() - start)
            if "enable" not in [item["label"] for item in items]:
                raise RuntimeError(f"no option 'enable' among {items}")
        editor.close()
        firsts.append(times[0])
        laters.append(median(times[1:]))
    command, first, later = [median(each[1:]) for each in (commands, firsts, laters)]
    rows = [
        ["the command, for one option", f"{command:.2f} s", ratio(command, command, None)],
        ["the first completion", f"{first:.2f} s", ratio(first, command, 1.5)],
        ["a later one, after an edit", f"{later:.3f} s", ratio(later, command, 0.05)],
    ]
    data = {"command": command, "first": first, "later": later}
    return Table("Completing an option in a NixOS flake", ["Question", "Time", "Ratio"], rows, data)


def _memory(folder: Path, cache: Path) -> Table:
    file = folder / "edited.nix"
    file.write_text("1")
    editor, samples = _Editor(file, cache), []
    for n in range(1, _EDITS + 1):
        editor.edit(f"let f = x: x + {n}; value = f 1; in\nvalue")
        if str(n + 1) not in editor.at("hover", 1, 0)["contents"]["value"]:
            raise RuntimeError("a wrong hover")
        samples += [editor.megabytes()] if n % (_EDITS // 5) == 0 else []
    editor.close()
    header = [f"{_EDITS // 5 * n:,}" for n in range(1, 6)]
    row = [*[f"{each:.0f}" for each in samples], ratio(samples[-1], samples[0], 1.1)]
    return Table(
        "Megabytes after so many edits, each with a hover", [*header, "Growth"], [row], samples
    )
