"""Compares the lock files of `nixpoly-nix` and of C++ Nix on generated graphs of flakes.

    python tests/fuzz/fuzz_locks.py PATH/TO/nix [COUNT [FIRST_SEED]]

Each graph is locked, and then edited, updated and overridden a few times. Two things are left out,
in which Nix 2.26 differs from 2.36: overrides two levels down, and a new URL for an input that has
inputs of its own. `tests/cli/nix/test_locks.py` has those.
"""

import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(TESTS), str(TESTS.parent)]

from nix_scripts import NIXPOLY_NIX, environment  # noqa: E402
from sources import GIT_ENVIRONMENT, Repository  # noqa: E402

LEAVES, BRANCHES = ["x", "y", "x_2"], ["a", "b", "root"]
NO_CHANGE = re.compile(r"• Updated input .*\n    ('path:.*)\n  → \1\n")  # Only Nix lists these.


class Flake:
    """`inputs` and `overrides` hold Nix text, by name and by pair of names."""

    def __init__(self):
        self.inputs, self.overrides, self.children = {}, {}, {}

    def borrows_relative_input(self, is_own=True):
        """Whether some other repository among its inputs has one."""
        for name, child in self.children.items():
            is_relative = "path:" in self.inputs[name]
            if (is_relative and not is_own) or child.borrows_relative_input(is_own and is_relative):
                return True
        return False

    def text(self):
        lines = [f"inputs.{name} = {{ {body} }};" for name, body in self.inputs.items()]
        lines += [f"inputs.{a}.inputs.{b}.{body};" for (a, b), body in self.overrides.items()]
        return "{\n" + "\n".join(lines) + "\noutputs = _: { };\n}\n"


class Graph:
    def __init__(self, seed, folder, nix):
        self.random, self.folder, self.nix = random.Random(seed), folder, nix
        self.env = {**environment(folder / "home"), **GIT_ENVIRONMENT}
        self.leaves = [self.repository(f"leaf{n}", Flake()) for n in range(2)]
        self.branches = []
        for n in range(self.random.randint(1, 3)):
            self.files = {}
            flake = self.flake("")
            repository = self.repository(f"branch{n}", flake, self.files)
            # Nix looks in the wrong place for a relative input deep in another flake's lock file.
            may_lock = not flake.borrows_relative_input() and self.chance(0.7)
            is_locked = may_lock and self.run([nix], repository, "lock")[0] == 0
            if is_locked and (repository.path / "flake.lock").exists():
                repository.git("commit", "--quiet", "--all", "--message=Lock")
            self.branches.append((repository, flake))
            self.advance()
        self.files = {}
        self.top = self.flake("")
        self.root = self.repository("top", self.top, self.files)

    def repository(self, name, flake, files=()):
        return Repository(self.folder / name, {"flake.nix": flake.text(), **dict(files)})

    def advance(self):
        repository = self.random.choice(self.leaves + [each for each, _ in self.branches])
        repository.commit({"version": str(self.random.random())})

    def leaf(self):
        return f"git+file://{self.random.choice(self.leaves).path}"

    def flake(self, folder):
        flake = Flake()
        for _ in range(self.random.randint(1, 4)):
            self.add_input(flake, folder)
        for _ in range(self.random.randint(0, 3)):
            self.add_override(flake)
        return flake

    def route(self, flake, but):
        names = [name for name in flake.inputs if name != but]
        if not names or self.random.random() < 0.1:
            return ""
        name = self.random.choice(names)
        below = list(flake.children[name].inputs) if name in flake.children else []
        return f"{name}/{self.random.choice(below)}" if below and self.chance(0.4) else name

    def chance(self, share):
        return self.random.random() < share

    def add_input(self, flake, folder):
        name = self.random.choice(LEAVES + BRANCHES * 2)
        if name in flake.inputs and name in BRANCHES:
            return
        if self.chance(0.2):
            flake.inputs[name] = f'follows = "{self.route(flake, name)}";'
        elif name in LEAVES:
            flake.inputs[name] = f'url = "{self.leaf()}";' + "flake = false;" * self.chance(0.2)
        elif folder is not None and folder.count("/") < 2 and self.chance(0.2):
            below = f"sub{len(self.branches)}-{len(self.files)}"  # Nix tells cycles by spelling.
            self.files[f"{folder}{below}/flake.nix"] = ""
            flake.children[name] = self.flake(f"{folder}{below}/")
            self.files[f"{folder}{below}/flake.nix"] = flake.children[name].text()
            flake.inputs[name] = f'url = "path:./{below}";'
        elif self.branches:
            repository, flake.children[name] = self.random.choice(self.branches)
            flake.inputs[name] = f'url = "git+file://{repository.path}";'

    def add_override(self, flake):
        pairs = [(name, each) for name, child in flake.children.items() for each in child.inputs]
        if pairs:
            pair = self.random.choice(pairs)
            if pair[1] in LEAVES and self.chance(0.4):
                flake.overrides[pair] = f'url = "{self.leaf()}"'
            else:
                flake.overrides[pair] = f'follows = "{self.route(flake, pair[0])}"'

    def routes(self, flake, above=""):
        found = [above + name for name in flake.inputs]
        for name, child in flake.children.items():
            found += self.routes(child, f"{above}{name}/")
        return found

    def step(self):
        """Change something, and return the arguments of the `nix flake` that follows."""
        self.advance()
        routes = self.routes(self.top)
        kind = self.random.choice(["all", "some", "some", "override", "edit", "edit"])
        if kind == "all" or not routes:
            return ["update"]
        if kind == "some":
            return ["update", *self.random.sample(routes, min(len(routes), 2))]
        leaves = [route for route in routes if route.rpartition("/")[2] in LEAVES]
        if kind == "override" and leaves:
            return ["lock", "--override-input", self.random.choice(leaves), self.leaf()]
        if self.top.overrides and self.chance(0.5):
            del self.top.overrides[self.random.choice(list(self.top.overrides))]
        else:
            self.add_override(self.top)
        self.add_input(self.top, None)
        (self.root.path / "flake.nix").write_text(self.top.text())
        return ["lock"]

    def run(self, program, repository, *arguments):
        command = [*program, "flake", *arguments]
        done = subprocess.run(command, cwd=repository.path, env=self.env, capture_output=True)
        lock = repository.path / "flake.lock"
        said = NO_CHANGE.sub("", done.stderr.decode())
        summary = [line for line in said.split("\n") if line.startswith(("•", "    '", "  → "))]
        return done.returncode, lock.read_text() if lock.exists() else None, summary, said

    def compare(self, arguments):
        """Nix's outcome and ours, from the same state. Nix's is left in place."""
        lock, index = self.root.path / "flake.lock", self.root.path / ".git/index"
        before = {file: file.read_bytes() for file in (lock, index) if file.exists()}
        ours = self.run(NIXPOLY_NIX, self.root, *arguments)
        lock.unlink(missing_ok=True)
        for file, content in before.items():
            file.write_bytes(content)
        return self.run([self.nix], self.root, *arguments), ours


def check(seed, folder, nix):
    """Raises if the two differ. Returns how many commands they ran, and how many succeeded."""
    graph = Graph(seed, folder, nix)
    statuses = []
    for number in range(4):
        arguments = graph.step() if number else ["lock"]
        theirs, ours = graph.compare(arguments)
        assert ours[:3] == theirs[:3], f"seed {seed}, {arguments}:\n{theirs[3]}\n{ours[3]}"
        statuses.append(theirs[0])
    return len(statuses), statuses.count(0)


def main(nix, count=500, first=0):
    agreed = commands = successes = 0
    for seed in range(int(first), int(first) + int(count)):
        with tempfile.TemporaryDirectory() as folder:
            try:
                ran, succeeded = check(seed, Path(folder), os.path.abspath(nix))
                agreed, commands, successes = agreed + 1, commands + ran, successes + succeeded
            except AssertionError as difference:
                print(difference, flush=True)
    print(f"{agreed} of {count} graphs agree, in {commands} commands of which {successes} succeed")
    return agreed != int(count)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
