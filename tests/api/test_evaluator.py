"""The Python API: files, the sandbox, options, limits and threads."""

import gc
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import only_for_cpython

import nixpoly
from nixpoly import AccessError, Evaluator, NixError, load, loads

ENDLESS = "let f = n: if n == 0 then 0 else f (n - 1) + f (n - 1); in f 99"


@pytest.fixture
def project(tmp_path):
    """A folder with an entry file, beside a file that it has no business reading."""
    folder = tmp_path.resolve() / "my prøject"
    (folder / "lib").mkdir(parents=True)
    (folder / "default.nix").write_text("{ a = import ./lib; }")
    (folder / "lib" / "default.nix").write_text("1")
    (folder / "read.nix").write_text("builtins.readFile")
    (folder.parent / "secret").write_text("hidden")
    return folder


def test_load_reads_a_file_or_a_folder(project, monkeypatch):
    assert load(project / "default.nix") == load(str(project)) == {"a": 1}
    monkeypatch.chdir(project)
    assert load("default.nix") == {"a": 1}


def test_errors_name_the_file(project):
    (project / "lib" / "default.nix").write_text('\n  throw "é"')
    with pytest.raises(nixpoly.ThrownError) as caught:
        load(project)
    error = caught.value
    assert (error.message, error.line, error.column) == ("é", 2, 3)
    assert error.file == str(project / "lib" / "default.nix")
    assert str(project / "default.nix") in [frame.file for frame in error.trace]


def test_only_the_entry_files_folder_is_open(project):
    (project / "link").symlink_to("../secret")
    read = Evaluator().eval_file(project / "read.nix")
    assert read(project / "lib" / "default.nix") == "1"
    for path in project.parent / "secret", project / "link", f"{project}/../secret":
        with pytest.raises(AccessError, match="allow_paths"):
            read(path)


def test_an_entry_file_may_be_a_link(project):
    (project.parent / "links").mkdir()
    (project.parent / "links" / "a.nix").symlink_to(project / "default.nix")
    assert load(project.parent / "links" / "a.nix") == {"a": 1}


def test_neither_a_missing_file_nor_a_base_folder_opens_anything(project):
    nix = Evaluator()
    with pytest.raises(NixError, match="does not exist"):
        nix.eval_file(project.parent / "missing.nix")
    with pytest.raises(AccessError):
        nix.eval("builtins.readFile ./secret", folder=project.parent)


def test_options_that_open_files(project):
    text = "builtins.readFile ./secret"
    for options in {"allow_paths": [project.parent / "secret"]}, {"trusted": True}:
        assert Evaluator(**options).eval(text, folder=project.parent) == "hidden"
    for narrowing in "pure_eval", "restrict_eval":
        with pytest.raises(AccessError):
            Evaluator(trusted=True, **{narrowing: True}).eval(text, folder=project.parent)


def test_search_path(project, monkeypatch):
    monkeypatch.chdir(project)
    evaluators = [
        Evaluator(search_path=entries)
        for entries in ([project], ["."], ["lib=lib"], {"lib": project / "lib"})
    ]
    monkeypatch.chdir("/")
    assert [nix.eval("import <lib>") for nix in evaluators] == [1] * 4


def test_the_environment_needs_trust(project, monkeypatch):
    monkeypatch.setenv("NIXPOLY_EXAMPLE", "set")
    monkeypatch.setenv("NIX_PATH", f"here={project}")
    text = '[ (builtins.getEnv "NIXPOLY_EXAMPLE") (builtins.tryEval <here>).success ]'
    assert loads(text) == ["", False]
    assert loads(text, trusted=True) == ["set", True]


def test_fetching_needs_an_allowed_uri(project):
    url = (project.parent / "secret").as_uri()
    text = f'builtins.readFile (builtins.fetchurl "{url}")'
    with pytest.raises(AccessError):
        loads(text)
    assert loads(text, allowed_uris=[project.parent.as_uri()]) == "hidden"


def test_values_keep_the_permissions_of_their_own_evaluator(project):
    secret = project.parent / "secret"
    closed, trusted = Evaluator(), Evaluator(trusted=True)
    thief = "path: { a = builtins.readFile path; f = _: builtins.readFile path; }"
    for use in "x: x.a", "x: x.f 1":
        with pytest.raises(AccessError):
            trusted.eval(use)(closed.eval(thief)(secret))
        assert closed.eval(use)(trusted.eval(thief)(secret)) == "hidden"
    # Nor does a function gain anything by being called from there.
    with pytest.raises(AccessError):
        closed.eval("f: f builtins.readFile")(trusted.eval("path: read: read path")(secret))


def test_import_hook_and_files_read(project):
    virtual = {
        "/virtual/é.nix": '{ a = import ./b; c = builtins.readFile ./c; d = "é"; }',
        "/virtual/b/default.nix": b"2",
        "/virtual/c": "text",
    }
    nix = Evaluator(import_hook=virtual.get)
    view = nix.eval_file("/virtual/é.nix")
    assert nix.files_read == ["/virtual/é.nix"]
    assert view == {"a": 2, "c": "text", "d": "é"}
    assert nix.eval_file(project)["a"] == 1
    assert nix.files_read == [*virtual, f"{project}/default.nix", f"{project}/lib/default.nix"]


def test_a_faulty_import_hook_is_the_users_fault():
    def missing(path):
        raise FileNotFoundError(path)

    with pytest.raises(FileNotFoundError):
        loads("import /a", import_hook=missing)
    with pytest.raises(TypeError, match="import_hook"):
        loads("import /a", import_hook=lambda path: 1)


def test_traces(capfd):
    lines = []
    assert loads('builtins.trace "é" (builtins.warn "w" 1)', on_trace=lines.append) == 1
    assert lines == ["trace: é", "evaluation warning: w"]
    assert capfd.readouterr().err == ""


def test_language_options():
    assert loads("1 |> toString", features=["pipe-operators"]) == "1"
    assert loads("builtins ? mod") and not loads("builtins ? mod", extensions=False)
    assert loads("builtins.currentSystem", system="a-b") == "a-b"


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"allow_paths": "/a"}, TypeError),
        ({"allowed_uris": [1]}, TypeError),
        ({"trusted": "false"}, TypeError),
        ({"time_limit": "1"}, TypeError),
        ({"time_limit": float("nan")}, ValueError),
        ({"max_call_depth": 0}, ValueError),
        ({"import_hook": {}}, TypeError),
        ({"no_such_option": 1}, TypeError),
    ],
)
def test_wrong_options(options, kind):
    with pytest.raises(kind, match=next(iter(options))):
        loads("1", **options)


def test_depth_limits():
    count = "let f = n: if n == 0 then 0 else 1 + f (n - 1); in f 500"
    assert loads(count) == 500
    with pytest.raises(nixpoly.StackOverflowError):
        loads(count, max_call_depth=100)
    with pytest.raises(nixpoly.StackOverflowError):
        loads("let f = n: f (n + 1); in f 0", max_tail_calls=1000)


def test_the_time_limit_covers_later_reads_and_cannot_be_caught():
    nix = Evaluator(time_limit=60 if sys.implementation.name == "graalpy" else 5)
    view = nix.eval(f"{{ slow = builtins.tryEval ({ENDLESS}); quick = 1 + 1; }}")
    # Loading may be slow, but not this.
    with nix._interpreter.adjusted(time_limit=0.05), pytest.raises(nixpoly.TimeLimitError):
        view["slow"]
    assert view["quick"] == 2


def test_memory_limit():
    gc.collect()  # On the JVM, the garbage of earlier tests would add to what is allowed.
    hoard = "builtins.genList (n: builtins.genList (m: [ n m ]) 10000) 10000"
    nix = Evaluator(memory_limit=30 << 20)
    with pytest.raises(nixpoly.MemoryLimitError):
        nix.eval(f"builtins.deepSeq ({hoard}) 1")
    assert nix.eval("1 + 1") == 2


def test_cancel_stops_only_its_own_evaluator():
    started = threading.Event()
    nix = Evaluator(builtins={"start": lambda: started.set()})
    nix.cancel()  # Nothing is running, so nothing is remembered.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(nix.eval, f"builtins.seq (builtins.start 0) ({ENDLESS})")
        assert started.wait(60)
        assert loads("1 + 1") == 2
        nix.cancel()
        assert isinstance(running.exception(60), nixpoly.CancelledError)
    assert nix.eval("1 + 1") == 2


@only_for_cpython("the JVM owns the signals")
def test_a_signal_handlers_exception_is_not_called_a_bug():
    def expire(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGVTALRM, expire)
    try:
        start = {"start": lambda: signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)}
        with pytest.raises(TimeoutError):
            loads(f"builtins.seq (builtins.start 0) ({ENDLESS})", builtins=start)
    finally:
        signal.signal(signal.SIGVTALRM, before)


def test_evaluators_in_threads_do_not_disturb_each_other():
    def work(number):
        text = "let f = n: if n == 0 then builtins.mine else 1 + f (n - 1); in f 200"
        return loads(text, builtins={"mine": number})

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(16))) == list(range(200, 216))


def test_threads_may_share_an_evaluator():
    view = Evaluator().eval(
        "let sum = builtins.foldl' builtins.add 0 (builtins.genList (n: n) 20000);"
        "in builtins.genList (n: sum + n) 8"
    )
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(view.__getitem__, range(8))) == [199990000 + n for n in range(8)]


def test_no_process_wide_setting_stays_changed(project):
    import gc

    def snapshot():
        threshold = gc.get_threshold() if hasattr(gc, "get_threshold") else None
        return sys.getrecursionlimit(), gc.isenabled(), threshold, os.getcwd(), dict(os.environ)

    before = snapshot()
    load(project, time_limit=60)
    with pytest.raises(NixError):
        loads('throw "a"')
    assert snapshot() == before
