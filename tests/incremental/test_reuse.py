"""An edit repeats only the work that it touches. Traces show what has been evaluated."""

import hashlib
import pickle
import threading

import pytest
from support import corpus

import nixpoly
from nixpoly.runtime.evaluation import switching
from nixpoly.runtime.values import Thunk

BOTH = '{ a = builtins.trace "a" 1; b = builtins.trace "b" 2; }'


@pytest.mark.parametrize(
    "around",
    [
        "SET",
        "let s = SET; in s",
        "with { }; rec { s = SET; }.s",
        "({ n ? 1 }: SET) { }",
        "let f = x: y: SET; in f 1 2",
        "builtins.mapAttrs (name: value: value) SET",
        "assert true; if true then SET // { } else null",
    ],
)
def test_only_the_edited_member_is_evaluated(project, around):
    project.write(default_nix=around.replace("SET", BOTH))
    assert project.ask() == ({"a": 1, "b": 2}, ["a", "b"])
    project.replace("default.nix", '"b" 2', '"b" (2 + 1)')
    assert project.ask() == ({"a": 1, "b": 3}, ["b"])
    project.replace("default.nix", "{ a =", "{\n# A comment.\nc = 4; a =")
    assert project.ask() == ({"a": 1, "b": 3, "c": 4}, [])


@pytest.mark.parametrize(
    "root",
    [
        "(import ./make.nix 1).sum",
        "let made = import ./make.nix 1; in made.sum",
        "({ n }: let made = import ./make.nix n; in made.sum) { n = 1; }",
    ],
)
def test_a_value_that_builds_a_structure_and_looks_into_it_keeps_it(project, root):
    make = 'n: rec { large = builtins.trace "large" n; sum = large + import ./small.nix; }'
    project.write(default_nix=root, make_nix=make, small_nix="10")
    assert project.ask() == (11, ["large"])
    project.write(small_nix="20")
    assert project.ask() == (21, [])


@pytest.mark.parametrize(
    "question",
    [
        lambda nix, folder: nix.eval_file(folder)(n=[1]),
        lambda nix, folder: nix.eval("import ./. { n = [ 1 ]; }", folder=folder),
    ],
)
def test_the_hosts_own_calls_are_kept(project, question):
    project.write(default_nix='{ n }: builtins.head (builtins.trace "n" n) + import ./b.nix')
    project.write(b_nix="1")
    project.question = lambda nix: question(nix, project.folder)
    assert project.ask() == (2, ["n"])
    project.write(b_nix="2")
    assert project.ask() == project.ask() == (3, [])


def test_each_fact_outdates_only_its_readers(project, monkeypatch):
    readers = {
        "read": "builtins.readFile ./text",
        "copied": '"${./text}"',
        "listed": "builtins.attrNames (builtins.readDir ./.)",
        "exists": "builtins.pathExists ./new",
        "variable": 'builtins.getEnv "EDITED"',
    }
    traced = [f'{name} = builtins.trace "{name}" ({code});' for name, code in readers.items()]
    project.write(default_nix=f"{{ {' '.join(traced)} }}", text="one", unused="one")
    project.ask()
    project.write(unused="two")
    assert not project.nix.refresh()
    project.write(text="two")
    assert project.ask()[1] == ["copied", "read"]
    project.write(new="")
    assert project.ask()[1] == ["exists", "listed"]
    monkeypatch.setenv("EDITED", "1")
    assert project.ask()[1] == ["variable"]


def test_a_pinned_copy_is_checked_again(project):
    digest = hashlib.sha256(b"one").hexdigest()
    pinned = f'builtins.path {{ path = ./text; recursive = false; sha256 = "{digest}"; }}'
    project.write(default_nix=pinned, text="one")
    assert project.ask()[0].endswith("-text")
    project.write(text="two")
    assert "mismatch" in project.ask()[0][1]


def test_a_file_elsewhere_costs_one_whole_run(project):
    project.write(default_nix='{ a = builtins.trace "a" 1; b = import ../other.nix; }')
    for number, traces in enumerate([["a"], ["a"], [], []]):
        (project.folder.parent / "other.nix").write_text(str(number))
        assert project.ask() == ({"a": 1, "b": number}, traces)


def test_a_syntax_error_loses_nothing(project):
    project.write(default_nix=BOTH)
    project.ask()
    for broken in (BOTH[:-1], BOTH.replace("2", "undefined")):
        project.write(default_nix=broken)
        assert project.ask()[0][0] in ("syntax", "undefined-variable")
    project.write(default_nix=BOTH.replace("2", "3"))
    assert project.ask() == ({"a": 1, "b": 3}, ["b"])


def test_an_error_moves_with_its_line_but_an_old_one_stays(project):
    project.write(default_nix='let f = x: throw "no"; e = f 1; in { inherit e; }')
    with pytest.raises(nixpoly.NixError) as first:
        project.nix.eval_file(project.folder)["e"]
    project.replace("default.nix", "let", "\n\nlet")
    assert project.ask()[0] == ("throw", "no", "default.nix", 3, 12)
    assert first.value.line == pickle.loads(pickle.dumps(first.value)).line == 1


def test_an_unsaved_buffer_is_a_source_like_any_other(project):
    buffers = {str(project.folder / "default.nix"): BOTH}
    project.write(default_nix="null")
    project.options["import_hook"] = buffers.get
    project.nix = nixpoly.Evaluator(
        incremental=True, on_trace=project.log.append, **project.options
    )
    project.ask()
    buffers[str(project.folder / "default.nix")] = BOTH.replace("2", "3")
    assert project.ask() == ({"a": 1, "b": 3}, ["b"])
    buffers.clear()
    assert project.ask() == (None, [])


def test_an_edit_of_a_buffer_keeps_its_importer(project):
    buffers = {str(project.folder / "a.nix"): BOTH}
    project.write(default_nix='{ x = builtins.trace "x" (import ./a.nix); }', a_nix="null")
    project.options["import_hook"] = buffers.get
    project.nix = nixpoly.Evaluator(
        incremental=True, on_trace=project.log.append, **project.options
    )
    project.ask()
    buffers[str(project.folder / "a.nix")] = BOTH.replace("2", "3")
    assert project.ask() == ({"x": {"a": 1, "b": 3}}, ["b"])


def test_long_loops_run_as_in_a_plain_evaluator(project):
    project.write(
        default_nix="""let
          count = n: sum: if n == 0 then { inherit sum; } else count (n - 1) (sum + 1);
          even = n: if n == 0 then { is = true; } else odd (n - 1);
          odd = n: if n == 0 then { is = false; } else even (n - 1);
          add = total: x: { n = total.n + x; };
        in [ (count 300000 0) (even 300000) (builtins.foldl' add { n = 0; } (builtins.genList (x: 1) 500)) ]"""  # noqa: E501
    )
    assert project.ask()[0] == [{"sum": 300000}, {"is": True}, {"n": 500}]
    project.replace("default.nix", "total.n + x", "total.n + x + 1")
    assert project.ask()[0][2] == {"n": 1000}


def test_a_module_system_keeps_its_other_options_and_places_its_errors(project):
    project.write(
        default_nix=f"((import {corpus('nixpkgs.lib')}/lib).evalModules"
        " { modules = [ ./options.nix ./mine.nix ]; }).config",
        options_nix="{ lib, ... }: { options = lib.genAttrs [ ''a'' ''b'' ]"
        " (_: lib.mkOption { type = lib.types.int; }); }",
        mine_nix=f"{{ ... }}: {BOTH}",
    )
    project.ask()
    project.replace("mine.nix", '"b" 2', '"b" 3')
    assert project.ask() == ({"a": 1, "b": 3}, ["b"])
    project.replace("mine.nix", 'b = builtins.trace "b" 3', '\nb = "text"')
    assert project.ask()[0][2:] == ("mine.nix", 2, 1)


@pytest.mark.parametrize("incremental", [True, False])
def test_a_lazy_value_from_before_is_refused(project, incremental):
    project.write(default_nix="{ a = 1; f = x: x; }")
    nix = nixpoly.Evaluator(incremental=incremental)
    old = nix.eval_file(project.folder)
    function = old["f"]
    assert not nix.refresh()
    assert old["a"] == 1
    project.write(default_nix="{ a = 2; f = x: x; }")
    assert nix.refresh()
    new = nix.eval_file(project.folder)
    for use in (
        lambda: old["a"],
        lambda: len(old),
        lambda: function(1),
        lambda: new["f"](old)["a"],
    ):
        with pytest.raises(nixpoly.NixError, match="before the last refresh"):
            use()
    assert new["a"] == 2


def test_a_callback_cannot_refresh():
    nix = nixpoly.Evaluator(incremental=True, builtins={"again": lambda _: nix.refresh()})
    with pytest.raises(nixpoly.NixError, match="own callbacks"):
        nix.eval("builtins.again 1")


def test_a_plain_evaluator_gets_the_plain_force_back(project, monkeypatch):
    monkeypatch.setattr(switching.switch, "_returns", 0)
    project.write(default_nix="1")
    project.nix.eval_file(project.folder)
    marking = Thunk.force
    nixpoly.loads("1")
    assert Thunk.force is not marking


def test_evaluators_on_two_threads_keep_their_own_marks(tmp_path):
    wrong = []

    def edit(file):
        nix = nixpoly.Evaluator(incremental=True)
        for n in range(30):
            file.write_text("builtins.foldl' (a: b: a + b) 0 (builtins.genList (_: n) 300)")
            file.write_text(f"let n = {n}; in {file.read_text()}")
            nix.refresh()
            wrong.extend([n] * (nix.eval_file(file) != 300 * n or nixpoly.load(file) != 300 * n))

    threads = [threading.Thread(target=edit, args=[tmp_path / name]) for name in "ab"]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert wrong == []
