"""The language server: how soon it answers after an edit, and whether its memory stays flat."""

from __future__ import annotations

import json
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from edits import Project, make_project
from measure import ON_CPYTHON, PYTHON, Table, corpus, environment, ratio, run
from nixpkgs import resident_megabytes
from real_code import empty_cache

_ROUNDS = 9
_EDITS = 1000
_EDITS_PER_CHECK = 20
_NEW_NAMES = {500: "security.sudo.enable = true;"}  # Each leaves a whole system as garbage.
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
        self.marks()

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
        while "result" not in (message := self._receive()):
            pass
        return message["result"]

    def marks(self) -> list[Any]:
        """Wait for the next diagnostics."""
        while (message := self._receive()).get("method") != "textDocument/publishDiagnostics":
            pass
        return message["params"]["diagnostics"]

    def save(self) -> list[Any]:
        """Return the diagnostics once the whole system has been checked."""
        self._send(method="textDocument/didSave", params={"textDocument": self._document})
        return self.marks()

    def at(self, method: str, line: int, character: int) -> Any:
        position = {"line": line, "character": character}
        return self.request(
            f"textDocument/{method}", textDocument=self._document, position=position
        )

    def edit(self, text: str) -> list[Any]:
        """Return the diagnostics."""
        params = {"textDocument": self._document, "contentChanges": [{"text": text}]}
        self._send(method="textDocument/didChange", params=params)
        return self.marks()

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
        return [_diagnostics(folder, cache), *_system(folder)]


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


class _System:
    """`bench/system/` as a flake, with its main module open."""

    def __init__(self, folder: Path, cache: Path) -> None:
        self._text = (folder / "configuration.nix").read_text()
        self._line = self._text[: self._text.index("root =")].count("\n")
        self.editor = _Editor(folder / "configuration.nix", cache)
        self.edits = 0

    def change(self, value: str | None = None, more: str = "") -> None:
        """Give a site another root, and perhaps the module one more line."""
        self.edits += 1
        value = value or f'"/srv/www{self.edits}"'
        self._text = re.sub(r"root = .*;", f"root = {value};", self._text)
        self._text = self._text.removesuffix("}\n") + f"  {more}\n" * bool(more) + "}\n"
        self.editor.edit(self._text)

    def hover(self) -> None:
        if f'www{self.edits}"' not in self.editor.at("hover", self._line, 7)["contents"]["value"]:
            raise RuntimeError("a wrong hover")

    def complete(self) -> None:
        if "root" not in [
            it["label"] for it in self.editor.at("completion", self._line, 7)["items"]
        ]:
            raise RuntimeError("a wrong completion")

    def check(self) -> None:
        if errors := [each for each in self.editor.save() if each["severity"] == 1]:
            raise RuntimeError(f"wrong marks: {errors}")

    def await_mark(self) -> None:
        if not any("is not of type" in each["message"] for each in self.editor.marks()):
            raise RuntimeError("the mistake is not marked")


def _seconds(*steps: Callable[[], object]) -> float:
    start = time.perf_counter()
    for step in steps:
        step()
    return time.perf_counter() - start


def _fill_caches(project: Project) -> None:
    """Compiling would make the first answers slower, and the first worker larger."""
    option = f"{project.folder}#nixosConfigurations.server.config.networking.hostName"
    run([*project.ours[:-1], option], project.cache)
    system = _System(project.folder, project.cache)
    system.check()
    time.sleep(1)
    system.hover()  # The worker has begun to save its code, and ends that first.
    system.editor.close()


def _system(home: Path) -> list[Table]:
    project = make_project("flake", home.resolve())
    _fill_caches(project)
    nix = median(run(project.theirs).seconds for _ in range(3))
    system = _System(project.folder, project.cache)
    times = {
        "the first completion": ([_seconds(system.complete)], None),
        "then the first marks": ([_seconds(system.check)], None),
        "hover after a changed value": ([], 0.2),
        "completion after a changed value": ([], None),
        "the whole system's marks after a changed value, on saving": ([], 0.2),
        "a wrong value's mark, with the pause in typing": ([], 0.2),
    }
    *_, hovers, completions, checks, mistakes = [each for each, _ in times.values()]
    while system.edits < 10:
        checks.append(_seconds(system.change, system.check))
    early = system.editor.megabytes()
    for _ in range(_ROUNDS):
        hovers.append(_seconds(system.change, system.hover))
        completions.append(_seconds(system.change, system.complete))
        system.check()
        mistakes.append(_seconds(lambda: system.change("1"), system.await_mark))
        system.change()
        system.check()
    sizes = []
    while system.edits < _EDITS:
        system.change(more=_NEW_NAMES.get(system.edits, ""))
        system.hover()
        if system.edits % _EDITS_PER_CHECK == 0:
            system.check()
            sizes.append(system.editor.megabytes())
    system.editor.close()
    rows = [["C++ Nix, for the whole system", f"{nix:.2f} s", ""]]
    for name, (seconds, target) in times.items():
        rows.append([name, f"{median(seconds):.2f} s", ratio(median(seconds), nix, target)])
    memory = [
        [name, f"{size:,.0f} MB", ratio(size, early, 1.5)]
        for name, size in ((f"{_EDITS:,} edits", sizes[-1]), ("any check on the way", max(sizes)))
    ]
    return [
        Table("Editing a system", ["Answer", "Time", "Times C++ Nix"], rows, {"nix": nix, **times}),
        Table(
            "The server with its worker",
            ["After", "Memory", "Growth"],
            [["10 edits", f"{early:,.0f} MB", ""], *memory],
            [early, *sizes],
        ),
    ]
