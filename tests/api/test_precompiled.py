"""Precompiled code spares the parser, changes no result, and is used only where it is named."""

import shutil

import pytest
from command import nixpoly as command
from command import printed, refused

import nixpoly
from nixpoly.compiler.loading import identity, loader, precompiled, recent
from nixpoly.syntax import parser

MAIN = """{ name ? "a" }: let lib = import ./lib; in {
  greeting = lib.greet name;
  here = ./.;
  failure = lib.fail name;
}"""
LIBRARY = '{ greet = name: "hello ${name}"; fail = name: throw "no ${name}"; read = import; }'


@pytest.fixture
def app(tmp_path, monkeypatch):
    """The working folder, with sources in `app/` and their code in `app.nixc`."""
    (tmp_path / "app/lib").mkdir(parents=True)
    (tmp_path / "app/default.nix").write_text(MAIN)
    (tmp_path / "app/lib/default.nix").write_text(LIBRARY)
    (tmp_path / "app/notes.txt").write_text("not Nix")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", str(tmp_path / "cache"))
    recent.clear()
    assert printed("--precompile", "app", "--output", "app.nixc") == ""
    return tmp_path / "app"


@pytest.fixture
def parsed(app, monkeypatch):
    """The names of the sources that are parsed from now on."""
    names, parse = [], parser.parse_with_names

    def noting(source, *rest):
        names.append(source.name.removeprefix(f"{app}/"))
        return parse(source, *rest)

    monkeypatch.setattr(parser, "parse_with_names", noting)
    return names


def greeting(**options):
    return nixpoly.Evaluator(**options).eval_file("app")(name="b")["greeting"]


def test_nothing_is_parsed(parsed):
    assert printed("--precompiled", "app.nixc", "app", "-A", "greeting") == '"hello a"\n'
    assert greeting(precompiled="app.nixc") == "hello b"
    assert greeting(precompiled="app.nixc", code_cache=False, builtins={"mine": 1}) == "hello b"
    assert parsed == []


def test_errors_are_the_same(app):
    arguments = ("app", "-A", "failure", "--show-trace")
    assert "lib/default.nix:1:47" in refused(*arguments)
    assert refused("--precompiled", "app.nixc", *arguments) == refused(*arguments)


def test_sources_may_move(app, parsed):
    moved = shutil.move(app, app.with_name("moved"))
    assert printed("--precompiled", "app.nixc", moved, "-A", "here") == f"{moved}\n"
    assert parsed == []


def test_a_changed_source_is_compiled(app, parsed):
    (app / "lib/default.nix").write_text(LIBRARY.replace("hello", "howdy"))
    assert greeting(precompiled="app.nixc") == "howdy b"
    assert parsed == ["lib/default.nix"]


def test_other_options_are_compiled(parsed):
    assert greeting(precompiled="app.nixc", extensions=False) == "hello b"
    assert len(parsed) == 2
    printed("--precompile", "app", "--no-extensions", "--max-call-depth", "50", "-o", "app.nixc")
    parsed.clear()
    assert greeting(precompiled="app.nixc", extensions=False, max_call_depth=50) == "hello b"
    assert parsed == []


def test_another_release_or_runtime_is_ignored(app, parsed):
    content = b"nixpoly 0.0.1 another 1.0.0\nnot what this runtime's marshal reads"
    file = app.with_name("app.nixc")
    file.write_bytes(precompiled._SIGNATURE + precompiled._sha256(content) + content)
    assert greeting(precompiled=file) == "hello b"
    assert parsed == ["default.nix", "lib/default.nix"]


def test_the_release_is_the_code_and_not_its_copy(tmp_path, monkeypatch):
    original = identity.hash_of_code()
    copy = shutil.copytree(nixpoly.__path__[0], tmp_path / "copy", copy_function=shutil.copy)
    monkeypatch.setattr(nixpoly, "__path__", [str(copy)])
    assert identity.hash_of_code() == original
    (copy / "runtime/values/__init__.py").write_text("")
    assert identity.hash_of_code() != original


def test_it_reaches_nobody_who_has_not_named_it(app, parsed):
    greeting(precompiled="app.nixc")
    loader.save_code()
    assert not [path for path in app.with_name("cache").rglob("*") if path.is_file()]
    assert greeting() == "hello b"
    assert parsed == ["default.nix", "lib/default.nix"]


def test_it_opens_no_file(app):
    nix = nixpoly.Evaluator(precompiled="app.nixc")
    for path in (app / "default.nix", app.with_name("app.nixc")):
        with pytest.raises(nixpoly.AccessError):
            nix.eval(LIBRARY)["read"](str(path))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "is not a file of precompiled code"),
        (lambda data: MAIN.encode(), "is not a file of precompiled code"),
        (lambda data: data[:30], "is damaged"),
        (lambda data: data[:-1], "is damaged"),
        (lambda data: data + b"\n", "is damaged"),
        (lambda data: data.replace(b"nixpoly 0", b"nixpoly 9"), "is damaged"),
        (lambda data: data.replace(b"hello", b"howdy"), "is damaged"),
    ],
)
def test_damage_is_an_error(app, damage, message):
    file = app.with_name("app.nixc")
    file.write_bytes(damage(file.read_bytes()))
    assert message in refused("--precompiled", "app.nixc", "-E", "1")
    with pytest.raises(nixpoly.NixError, match=message):
        nixpoly.loads("1", precompiled=file)


@pytest.mark.parametrize("name", ["missing", "app", ""])
def test_an_unreadable_file_is_an_error(app, name):
    assert f"cannot read the precompiled code in '{name}'" in refused("--precompiled", name, "app")


def test_a_failure_leaves_the_old_file(app):
    before = app.with_name("app.nixc").read_bytes()
    (app / "lib/broken.nix").write_text("{ a = ; }")
    assert "broken.nix:1:7" in refused("--precompile", "app", "-o", "app.nixc")
    assert "does not exist" in refused("--precompile", "none.nix", "-o", "app.nixc")
    (app / "empty").mkdir()
    assert "holds no '.nix' file" in refused("--precompile", "app/empty", "-o", "app.nixc")
    assert "'--output FILE'" in refused("--precompile", "app")
    assert "needs files or folders" in refused("--precompile", "-o", "app.nixc")
    assert app.with_name("app.nixc").read_bytes() == before


def test_a_folder_may_hold_loops_and_files_for_scoped_import(app):
    (app / "lib/up").symlink_to("..")
    (app / "gone.nix").symlink_to("nowhere")
    (app / "scoped.nix").write_text("x + 1")
    outcome = command("--precompile", "app", "-o", "app.nixc")
    assert outcome.status == 0
    assert outcome.err.startswith(f"warning: not precompiling '{app}/scoped.nix': undefined var")
    assert "undefined variable 'x'" in refused("--precompile", "app/scoped.nix", "-o", "app.nixc")


def test_warnings_still_come(app):
    lint = ("--lint-url-literals", "warn", "-E", "a:b")
    printed("--precompile", *lint, "-o", "app.nixc")
    assert "URL literals" in command("--precompiled", "app.nixc", *lint).err


def test_nothing_is_evaluated(app):
    outcome = command("--precompile", "-E", 'builtins.trace 1 (abort "no")', "-o", "app.nixc")
    assert outcome == (0, "", "")
