"""The files, the environment, the clock and the editor's buffers that evaluators see."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import nixpoly
from edited.steps import BUFFER, CLOCK, OWN, TEXT, VARIABLE, File, Folder, Link

_GIT = {
    "add": "add --all",
    "announce": "add --intent-to-add .",
    "commit": "commit --quiet --all --allow-empty --message=Edit",
}


class World:
    def __init__(self, root):
        self.root = root
        self.buffers = {}
        self.text = "null"
        self.time = 0
        self.names_home = False  # Some file has had a path that starts with a tilde.
        self.old_variables = {}
        self._folders = set()  # These stay even when they are empty.
        self._commits = 0

    def apply(self, changes):
        """Removals come first, and a variable that needs the tree's store path comes last."""
        for name in sorted(changes, key=lambda it: (changes[it] is not None, changes[it] == OWN)):
            thing = self._store_path() if changes[name] == OWN else changes[name]
            if name == TEXT:
                self.text = thing
            elif name == CLOCK:
                self.time = thing
            elif name.startswith(BUFFER):
                text = thing.text if isinstance(thing, File) else thing
                self.buffers[f"{self.root}/{name.removeprefix(BUFFER)}"] = text
            elif name.startswith(VARIABLE):
                self.old_variables.setdefault(name[1:], os.environ.get(name[1:]))
                _set_variable(name[1:], thing and thing.replace("ROOT", str(self.root)))
            elif thing is None:
                self._remove(self.root / name)
            else:
                self._write(self.root / name, File(thing) if isinstance(thing, str) else thing)

    def _store_path(self):
        nix = nixpoly.Evaluator(allow_paths=[self.root])
        return str(nix.eval('builtins.path { path = ./.; name = "source"; }', folder=self.root))

    def _remove(self, path):
        self._folders.discard(path)
        if path.is_dir() and not path.is_symlink():
            path.rmdir()
        else:
            path.unlink()
        for folder in path.parents:
            if folder == self.root or folder in self._folders or any(folder.iterdir()):
                break
            folder.rmdir()

    def _write(self, path, thing):
        """A file that stays a file is written in place."""
        stays = isinstance(thing, File) and path.is_file() and not path.is_symlink()
        if not stays and os.path.lexists(path):
            self._remove(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(thing, Link):
            path.symlink_to(thing.target)
        elif isinstance(thing, Folder):
            path.mkdir()
            self._folders.add(path)
        else:
            path.write_text(thing.text)
            self.names_home |= "~/" in thing.text
            path.chmod(0o755 if thing.is_executable else 0o644)
            if thing.modified:
                os.utime(path, (thing.modified, thing.modified))

    def git(self, action):
        """Each commit has a time that follows from its number, so a replay makes the same one."""
        self._commits += action == "commit"
        variables = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
        for role in ("GIT_AUTHOR", "GIT_COMMITTER"):
            variables[f"{role}_NAME"], variables[f"{role}_EMAIL"] = "test", "test@localhost"
            variables[f"{role}_DATE"] = f"{1_700_000_000 + self._commits * 100_000} +0000"
        commands = [] if (self.root / ".git").exists() else ["init --quiet --template="]
        for command in [*commands, _GIT[action]]:
            arguments = ["git", "-C", self.root, "-c", "maintenance.auto=false", *command.split()]
            subprocess.run(arguments, env=variables, check=True, capture_output=True)


def _set_variable(name, value):
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value


@contextmanager
def new_world():
    world = World(Path(tempfile.mkdtemp(prefix="edited-")).resolve())
    try:
        with mock.patch("time.time", lambda: world.time):
            yield world
    finally:
        for name, value in world.old_variables.items():
            _set_variable(name, value)
        shutil.rmtree(world.root)
