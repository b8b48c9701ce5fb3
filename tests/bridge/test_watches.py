"""What a watch of Java's sees, step by step. `WatchTest.java` has its thread and its listeners."""

import json

import pytest

from nixpoly.bridge import flat
from nixpoly.bridge.context import Context
from nixpoly.bridge.limits import Limits
from nixpoly.bridge.scripts import Script
from nixpoly.bridge.watches import Watch
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.boundary import carry_on
from nixpoly.runtime.evaluation.switching import switch
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import force


class Java:
    """It stands for the other end. Its class path is a `folder` in front of a `jar`."""

    def __init__(self, kind, subject, argument=(), paths=(), folders=()):
        self.folder, self.jar, self.opened = {}, {}, []
        self.traces, self.on_trace = [], lambda: None
        self.limits = Limits(None, lambda: 0)
        context = Context({"disk_cache": False, "log": self._log}, True, False, lambda: "", None)
        allowed = [*map(str, paths), *folders]
        script = Script(context, kind, str(subject), self._ask, len(paths), *allowed)
        self.watch = Watch(script, argument, self._read, self.limits, lambda action: action())

    def _log(self, text):
        self.traces.append(text.removeprefix("trace: "))
        self.on_trace()

    def _ask(self, question, name):
        files = self.jar | self.folder
        if question == "fixed":
            return "yes" * (name in self.jar and name not in self.folder)
        if question == "list":
            below = [each[len(name) + 1 :] for each in files if each.startswith(name + "/")]
            return "/".join(sorted({each.split("/")[0] for each in below}))
        if name in self.jar:
            self.opened.append(name)
        return files.get(name, ["gone"]) if question == "read" else "regular" * (name in files)

    def _read(self, opened):
        nix, lazy = opened
        text = carry_on(nix, lambda: force(call(force(nix.builtins().attrs["toJSON"]), lazy)))
        return json.loads(to_host(text))

    def load(self):
        """Return the value, or the kind of the error."""
        switch.enter(self)  # On the JVM, thunks are marked for as long as the context lives.
        try:
            return self.watch.reload()
        except NixError as error:
            return error.kind
        finally:
            self.limits.reset()
            switch.leave(self)

    def next(self):
        assert self.watch.has_changed()
        outcome = self.load()
        assert not self.watch.has_changed()
        return outcome


def test_only_what_was_read_counts(tmp_path):
    code = "[ (import ./a.nix) (builtins.readFile ./b) (builtins.pathExists ./c) ]"
    for name, text in {"default.nix": code, "a.nix": "1", "b": "x"}.items():
        (tmp_path / name).write_text(text)
    java = Java("file", tmp_path)
    assert java.load() == [1, "x", False]
    (tmp_path / "other").write_text("")
    (tmp_path / "a.nix").write_text("1")
    assert not java.watch.has_changed()
    (tmp_path / "b").write_text("y")
    assert java.next() == [1, "y", False]
    (tmp_path / "a.nix").rename(tmp_path / "c")
    assert java.next() == "evaluation"
    (tmp_path / "a.nix").write_text("2")
    assert java.next() == [2, "y", True]


def test_a_missing_folder_may_appear(tmp_path):
    java = Java("file", tmp_path / "a/b")
    assert java.load() == "evaluation"
    (tmp_path / "a/b").mkdir(parents=True)
    assert java.next() == "evaluation"
    (tmp_path / "a/b/default.nix").write_text("1")
    assert java.next() == 1


def test_the_sandbox_follows_a_link(tmp_path):
    """Kubernetes updates a mounted folder in this way."""
    for name, code in {"a": "1", "b": "2", "c": "import ../a"}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "default.nix").write_text(code)
    link = tmp_path / "current"
    link.symlink_to("a")
    watches = [Java("file", link / "default.nix"), Java("text", f"import {link}", paths=[link])]
    assert [java.load() for java in watches] == [1, 1]
    for name, outcome in {"b": 2, "c": "access", "a": 1}.items():
        link.unlink()
        link.symlink_to(name)
        assert [java.next() for java in watches] == [outcome, outcome]


def test_a_folder_that_replaces_the_source_closes_the_one_above(tmp_path):
    (tmp_path / "near.nix").write_text("1")
    (tmp_path / "app").write_text("import ./near.nix")
    java = Java("file", tmp_path / "app")
    assert java.load() == 1
    (tmp_path / "app").unlink()
    (tmp_path / "app").mkdir()
    (tmp_path / "app/default.nix").write_text("import ../near.nix")
    assert java.next() == "access"


def test_the_class_path_is_followed_without_opening_jars():
    java = Java("classpath", "app")
    assert java.load() == "evaluation"
    java.jar["app/default.nix"] = "[ (import ./a.nix) (builtins.attrNames (builtins.readDir ./d)) ]"
    java.jar |= {"app/a.nix": "1", "app/d/x": ""}
    assert java.next() == [1, ["x"]]
    java.opened.clear()
    assert not java.watch.has_changed() and not java.opened
    for text in "23":
        java.folder["app/a.nix"] = text
        assert java.next() == [int(text), ["x"]]
    java.folder["app/d/y"] = ""
    assert java.next() == [3, ["x", "y"]]
    java.folder.clear()
    assert java.next() == [1, ["x"]]


def test_a_cancelled_run_is_made_up_for_even_if_the_change_is_undone(tmp_path):
    code = 'let f = n: if n == 0 then 7 else f (n - 1); in builtins.trace "a" (f 100)'
    (tmp_path / "a.nix").write_text(code)
    java = Java("file", tmp_path / "a.nix")

    def save():
        (tmp_path / "a.nix").write_text("1")
        java.limits.check(0, 0, 0, False)

    java.on_trace = save
    assert java.load() == "cancelled"
    (tmp_path / "a.nix").write_text(code)
    java.on_trace = lambda: java.limits.check(0, 0, 0, False)
    assert java.next() == 7


@pytest.mark.parametrize("argument", [(), (None, flat.SET, "host", "a", flat.END, None)])
def test_untouched_work_is_not_repeated(tmp_path, argument):
    head = "{ host }:" if argument else 'let host = "a"; in'
    java = Java("file", tmp_path / "a.nix", argument)
    for port in (80, 81, "(", 82, 83):
        (tmp_path / "a.nix").write_text(f"{head} [ (builtins.trace host host) {port} ]")
        assert java.load() == ("syntax" if port == "(" else ["a", port])
    assert java.traces == ["a"]


def test_a_warning_is_repeated_for_as_long_as_it_holds(tmp_path):
    java = Java("file", tmp_path / "a.nix")
    for elements in ("old 1", "old 2", "3 4"):
        (tmp_path / "a.nix").write_text(f'let old = builtins.warn "old" 0; in [ {elements} ]')
        java.load()
    assert java.traces == ["evaluation warning: old"] * 2


def test_time_alone_is_no_change(monkeypatch):
    java = Java("text", "builtins.currentTime")
    now = java.load()
    monkeypatch.setattr("time.time", lambda: now + 5)
    assert not java.watch.has_changed()
