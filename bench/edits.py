"""Times `--watch` from a save to its answer, on NixOS with home-manager, beside C++ Nix.

The project is `bench/system/`. It is measured as plain files, and as a Git flake with uncommitted
changes. Memory is read from `/proc`, so this needs Linux.
"""

from __future__ import annotations

import argparse
import itertools
import queue
import re
import shutil
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from measure import (
    NIX,
    ON_CPYTHON,
    ROOT,
    Run,
    SkippedError,
    Table,
    checked,
    corpus,
    environment,
    median_of,
    ratio,
    run,
)
from real_code import cell

FORMS = ("plain", "flake")
_ATTRIBUTE = "config.system.build.toplevel.drvPath"
_SETTINGS = "experimental-features = nix-command flakes\nflake-registry =\nsubstituters ="
_ALL_EDITS = 200
_ROUNDS = 3
_PATIENCE = 300  # These are the seconds after which an answer counts as missing.


@dataclass(frozen=True)
class Edit:
    """Replaces the first match of `pattern`. In `replacement`, `{n}` is the number of the edit."""

    name: str
    file: str
    pattern: str
    replacement: str

    def applied(self, text: str, number: int) -> str:
        replacement = self.replacement.replace("{n}", str(number))
        edited = re.sub(self.pattern, replacement, text, count=1, flags=re.MULTILINE)
        if edited == text:
            raise RuntimeError(f"the edit '{self.name}' changes nothing")
        return edited


def _new_line(name: str, file: str, line: str) -> Edit:
    return Edit(name, file, r"^\}$", f"  {line}\n}}")


_SYSTEM, _HARDWARE, _HOME = "configuration.nix", "hardware-configuration.nix", "home.nix"
# These can be made any number of times.
_VALUES = [
    Edit("a site's root", _SYSTEM, r"www\d+", "www{n}"),
    Edit("the host's name", _SYSTEM, r"server\d+", "server{n}"),
    Edit("a list of ports", _SYSTEM, r"443 (\d+ )?(\d+) \]", r"443 \2 1{n} ]"),
    Edit("a comment", _SYSTEM, r"Revision \d+\.$", "Revision {n}.\n#"),
    Edit("a text that is read", "motd.txt", r"\d+", "{n}"),
    Edit("a text that is copied", "inputrc", r"\d+", "2{n}"),
    Edit("a shell alias", _HOME, r"count=\d+", "count=2{n}"),
    Edit("a disk's label", _HARDWARE, r"root\d+", "root{n}"),
]
# Each kind of edit has the multiple of C++ Nix's time that it may take.
_KINDS = {
    "a changed value, list, text file or comment": (
        0.15,
        [*_VALUES, Edit("one more package", _SYSTEM, "    htop", "    htop\n    jq")],
    ),
    "a new option under a name that the file has": (
        0.8,
        [
            _new_line("under `networking`", _SYSTEM, 'networking.domain = "example.org";'),
            _new_line("a user", _SYSTEM, "users.users.bob.isNormalUser = true;"),
            _new_line("under `services`", _SYSTEM, "services.fstrim.enable = false;"),
            _new_line("of one service", _SYSTEM, "services.nginx.recommendedTlsSettings = true;"),
            _new_line("under `environment`", _SYSTEM, 'environment.variables.PAGER = "cat";'),
            _new_line("of one program", _HOME, "programs.tmux.mouse = true;"),
            _new_line("under `home`", _HOME, 'home.sessionVariables.EDITOR = "nano";'),
        ],
    ),
    "a new top-level name, or a new import": (
        2.5,
        [
            _new_line("`security`", _SYSTEM, "security.sudo.wheelNeedsPassword = false;"),
            Edit("an import", _SYSTEM, r"imports = \[", "imports = [\n    ./backup.nix"),
            _new_line("`nix`", _SYSTEM, "nix.settings.max-jobs = 4;"),
            _new_line("an import in the home", _HOME, "imports = [ ./history.nix ];"),
            _new_line("`powerManagement`", _HARDWARE, "powerManagement.enable = false;"),
        ],
    ),
}


@dataclass
class Project:
    """A copy of the system, with the commands of nixpoly and of C++ Nix that print its path."""

    folder: Path
    cache: Path
    ours: list[str]
    theirs: list[str]

    def save(self, edit: Edit, number: int) -> None:
        """Replace the file in one step, as many editors do."""
        file, draft = self.folder / edit.file, self.folder.with_suffix(".draft")
        draft.write_text(edit.applied(file.read_text(), number))
        draft.replace(file)


def make_project(form: str, home: Path) -> Project:
    """Write the project into `home`, which also takes its archives, its caches and Nix's store."""
    if NIX is None:
        raise SkippedError("it compares with C++ Nix")
    folder, inputs = home / form, corpus()
    other_entry = "flake.nix" if form == "plain" else "default.nix"
    shutil.copytree(ROOT / "bench/system", folder, ignore=shutil.ignore_patterns(other_entry))
    env = ["env", f"NIX_CONFIG={_SETTINGS}", f"XDG_CACHE_HOME={home}/cache"]
    env_for_nix = [*env, f"NIX_REMOTE=local?root={home}/store"]
    if form == "plain":
        ours = [str(folder), "-A", _ATTRIBUTE, "-I", f"nixpkgs={inputs}/nixpkgs-slim"]
        ours += ["-I", f"home-manager={inputs}/home-manager"]
        theirs = [NIX, "--eval", *ours]
    else:
        nix = str(Path(NIX).with_name("nix"))
        _make_flake(folder, [*env_for_nix, nix])
        output = f"{folder}#nixosConfigurations.server.{_ATTRIBUTE}"
        ours, theirs = ["--flake", output], [nix, "eval", "--no-eval-cache", "--read-only", output]
    cache = home / "cache/nixpoly"
    return Project(folder, cache, [*env, *ON_CPYTHON, *ours], [*env_for_nix, *theirs])


def _make_flake(folder: Path, nix: list[str]) -> None:
    archives, manifest = folder.parent / "archives", folder / "flake.nix"
    archives.mkdir()
    for name in ("nixpkgs-slim", "home-manager"):
        archive = f"{archives}/{name}.tar"
        run(["tar", "--exclude=.git", "-cf", archive, "-C", str(corpus()), name])
    manifest.write_text(manifest.read_text().replace("file:///archives", f"file://{archives}"))
    git = ["git", "-C", str(folder), "-c", "user.name=bench", "-c", "user.email=bench@localhost"]
    run([*git, "init", "--quiet"])
    run([*git, "add", "--all"])
    run([*nix, "flake", "lock", str(folder)])
    run([*git, "add", "--all"])
    run([*git, "commit", "--quiet", "--message=Describe the server"])
    with manifest.open("a") as text:
        text.write("# This line is not committed.\n")


class _Watcher:
    """A running `nixpoly --watch`, whose two streams arrive as one."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process
        self._lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        for line in self._process.stdout or ():
            self._lines.put(line.strip())
        self._lines.put(None)

    def answer(self, start: float) -> Run:
        """Wait for the next path, and give the seconds since `start` and the memory in use."""
        while (line := self._lines.get(timeout=_PATIENCE)) is not None:
            if line.startswith('"/nix/store/'):
                return Run(time.perf_counter() - start, self.megabytes("VmRSS"), line)
            if line.startswith("error:"):
                break
        raise RuntimeError(f"{self._process.args} failed")

    def answer_after(self, project: Project, edit: Edit, number: int) -> Run:
        project.save(edit, number)
        return self.answer(time.perf_counter())

    def megabytes(self, field: str) -> float:
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) / 1e3


@contextmanager
def _watching(project: Project) -> Iterator[tuple[_Watcher, Run]]:
    """Start to watch, and give the first answer with the peak of memory up to it."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [*project.ours, "--watch"],
        env=environment(project.cache),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    try:
        watcher = _Watcher(process)
        first = watcher.answer(start)
        yield watcher, Run(first.seconds, watcher.megabytes("VmHWM"), first.output)
    finally:
        process.send_signal(signal.SIGINT)  # This lets it write its code cache.
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _first_runs(project: Project, rounds: int) -> tuple[Run, Run]:
    """Return a plain run and the first run of `--watch`, after a round that fills the caches."""
    answer, pairs = run(project.theirs).output, []
    for _ in range(rounds + 1):
        plain = checked(run(project.ours, project.cache), answer)
        with _watching(project) as (_, first):
            pairs.append((plain, checked(first, answer)))
    plain, first = map(median_of, zip(*pairs[1:], strict=True))
    return plain, first


def _measure(
    form: str, project: Project, timed: int | None, total: int, rounds: int
) -> list[Table]:
    plain, first = _first_runs(project, rounds)
    chosen = [(kind, edit) for kind, (_, edits) in _KINDS.items() for edit in edits[:timed]][:total]
    answers, ratios, each_edit = [], {}, []
    with _watching(project) as (watcher, _):
        for number, (kind, edit) in enumerate(chosen, 1):
            answers.append(watcher.answer_after(project, edit, number))
            ours, nix = checked(answers[-1], (theirs := run(project.theirs)).output), theirs.seconds
            ratios.setdefault(kind, []).append(ours.seconds / nix)
            times = [f"{ours.seconds:.2f} s", f"{nix:.2f} s", ratio(ours.seconds, nix)]
            each_edit.append([edit.name, *times, f"{ours.megabytes:,.0f} MB"])
        numbers = range(len(chosen) + 1, total + 1)
        for number, edit in zip(numbers, itertools.cycle(_VALUES)):
            answers.append(watcher.answer_after(project, edit, number))
        if numbers:
            checked(answers[-1], run(project.theirs).output)

    medians = {kind: statistics.median(each) for kind, each in ratios.items()}
    kinds = [[kind, ratio(median, 1, _KINDS[kind][0])] for kind, median in medians.items()]
    early, late = answers[0].megabytes, answers[-1].megabytes
    costs = [
        [
            "time of the first run",
            cell(plain),
            cell(first),
            ratio(first.seconds, plain.seconds, 1.3),
        ],
        ["its peak of memory", "", "", ratio(first.megabytes, plain.megabytes, 1.3)],
        [
            f"memory after {total} edits, against that after one",
            f"{early:,.0f} MB",
            f"{late:,.0f} MB",
            ratio(late, early, 1.5),
        ],
    ]
    data = {
        "ratios": ratios,
        "plain and first run": [(each.seconds, each.megabytes) for each in (plain, first)],
        "edits": [(each.seconds, each.megabytes) for each in answers],
    }
    header = ["Edit", "nixpoly", "C++ Nix", "Ratio", "Memory"]
    return [
        Table(f"From a save to the answer, {form}", ["Edit", "Times C++ Nix"], kinds, data),
        Table(f"Each edit, {form}", header, each_edit, None),
        Table(
            f"What watching costs, {form}", ["Cost", "Baseline", "Watching", "Ratio"], costs, None
        ),
    ]


def edits(
    forms: tuple[str, ...] = FORMS,
    timed: int | None = None,
    total: int = _ALL_EDITS,
    rounds: int = _ROUNDS,
) -> list[Table]:
    """Time `timed` edits of each kind, and then change values until `total` edits are made."""
    if not Path("/proc/self/status").exists():
        raise SkippedError("it needs Linux")
    tables, data = [], {}
    for form in forms:
        with tempfile.TemporaryDirectory() as home:
            measured = _measure(
                form, make_project(form, Path(home).resolve()), timed, total, rounds
            )
        data[form], measured[0].data = measured[0].data, data
        tables += measured
    return tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--form", choices=FORMS, help="measure only this form")
    parser.add_argument("--timed", type=int, help="time at most so many edits of each kind")
    parser.add_argument("--edits", type=int, default=_ALL_EDITS, help="make so many edits in all")
    parser.add_argument("--rounds", type=int, default=_ROUNDS, help="time so many first runs")
    options = parser.parse_args()
    forms = (options.form,) if options.form else FORMS
    try:
        tables = edits(forms, options.timed, options.edits, options.rounds)
    except SkippedError as reason:
        raise SystemExit(f"skipped, since {reason}") from None
    print("\n".join(table.markdown() for table in tables))


if __name__ == "__main__":
    main()
