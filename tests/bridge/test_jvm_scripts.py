"""What a script of Java's may read, and its errors. A dictionary stands for the class path."""

import json

import pytest
from modules import HEADER
from support import corpus

from nixpoly.bridge.context import Context
from nixpoly.bridge.errors import misfit, validation_error
from nixpoly.bridge.scripts import open_script
from nixpoly.compiler.loading.precompiled import pack
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.positions import Source
from nixpoly.runtime.text import from_bytes, to_host
from nixpoly.runtime.values import force


@pytest.fixture
def context():
    return Context({"disk_cache": False, "features": "flakes"}, True, False, lambda: "", None)


def script(context, kind, subject, resources=None, paths=(), folders=()):
    """As in some jars, only files have entries."""
    files = resources or {}

    def ask(question, name):
        if question == "list":
            prefix = name and name + "/"
            below = [each[len(prefix) :] for each in files if each.startswith(prefix)]
            return "/".join({each.split("/")[0] for each in below})
        return files[name] if question == "read" else "regular" * (name in files)

    return open_script(context, kind, str(subject), ask, len(paths), *map(str, paths), *folders)


def value(*described, **more):
    nix, evaluate = script(*described, **more)
    text = nix.run(lambda: force(call(force(nix.builtins().attrs["toJSON"]), evaluate())))
    return json.loads(to_host(text))


def refusal(*described, **more):
    with pytest.raises(NixError) as caught:
        value(*described, **more)
    return caught.value


TREE = {
    "config/default.nix": """with builtins; [
      (import ./env) (readFile ./env/name) (readDir ./.) (pathExists ./env) (pathExists ./none)
      (readFileType ./env) "${./env}" (readFile "${./env}/name") (pathExists ../secret)
      (path { path = ./.; filter = _: kind: kind == "regular"; })
      (fetchTree { type = "path"; path = toString ./env; }).narHash
    ]""",
    "config/env/default.nix": "8080",
    "config/env/name": "prod",
    "secret": "1",
}


def test_the_class_path_reads_as_the_disk_does(context, tmp_path):
    for name, content in TREE.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content.encode())
    from_disk = value(context, "file", tmp_path / "config")
    assert from_disk[:2] == [8080, "prod"]
    for name in ("config", "config/", "config/default.nix"):
        assert value(context, "classpath", name, TREE) == from_disk


@pytest.mark.parametrize(
    ("code", "kind", "text"),
    [
        ("import ../lib", "access", "'classpath:lib' is forbidden"),
        ("builtins.readDir ../.", "access", "allowClasspath"),
        ('"${../.}"', "access", "allowClasspath"),
        ("import <classpath/lib>", "access", "allowClasspath"),
        ('fetchTree { type = "path"; path = toString ../lib; }', "access", "allowClasspath"),
        ('builtins.fetchurl "file://${toString ../lib/default.nix}"', "access", "allowClasspath"),
        ("builtins.readFile ../../x", "access", "allowPath"),
        ("~/a", "access", "allowPath"),
        ('builtins.fetchurl "file:///x"', "access", "allowPath"),
        ("import ./none.nix", "evaluation", "path 'classpath:app/none.nix' does not exist"),
        ("builtins.readFile ./.", "evaluation", "'classpath:app': Is a directory"),
    ],
)
def test_errors_name_the_resource_and_the_remedy(context, code, kind, text):
    error = refusal(context, "classpath", "app", {"app/default.nix": code, "lib/default.nix": "1"})
    assert (error.kind, error.file, error.line) == (kind, "classpath:app/default.nix", 1)
    assert text in error.message


def test_the_disk_and_the_class_path_are_allowed_apart(context, tmp_path):
    (tmp_path / "a.nix").write_text("2")
    files = {"app/main.nix": f"import ../lib + import {tmp_path}/a.nix", "lib/default.nix": "1"}
    app = (context, "classpath", "app/main.nix", files)
    assert value(*app, paths=[tmp_path], folders=["lib"]) == 3
    assert "allowClasspath" in refusal(*app, paths=["/"]).message
    assert "allowPath" in refusal(*app, folders=[""]).message
    assert value(context, "text", "import <classpath/lib>", files, folders=["lib"]) == 1


def test_a_script_has_only_its_folder(context, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SECRET", "1")
    (tmp_path / "secret").write_text("1")
    (tmp_path / "app").mkdir()
    (tmp_path / "app/link").symlink_to("../secret")
    main = tmp_path / "app/main.nix"
    for code in ("import ./link", "import ../secret", 'import (./. + "/../secret")'):
        main.write_text(code)
        assert "allowPath" in refusal(context, "file", main).message
        assert value(context, "file", main, paths=["secret"]) == 1
    assert "allowPath" in refusal(context, "text", "import ./secret").message
    assert value(context, "text", 'builtins.getEnv "SECRET"') == ""


def test_a_missing_source_fails_only_when_it_is_evaluated(context, tmp_path):
    for kind, subject, text in (
        ("file", tmp_path / "no", "not exist"),
        ("classpath", "no", "'no'"),
    ):
        nix, evaluate = script(context, kind, subject)
        with pytest.raises(NixError, match=text):
            nix.run(evaluate)


def test_each_resource_finds_its_precompiled_code(context, monkeypatch):
    nix = context.interpreter
    files = {"a/default.nix": "import ./b.nix + 1", "a/b.nix": "20 + 21"}
    for name, code in list(files.items()):
        packed = nix.run(lambda code=code: pack([nix.translate(Source(code))]))
        files[f"META-INF/precompiled-nix/{name}c"] = from_bytes(packed)
    with monkeypatch.context() as patch:
        patch.delattr("nixpoly.compiler.loading.program.Program.translator")
        assert value(context, "classpath", "a", files) == 42
    assert value(context, "classpath", "a", files | {"a/b.nix": "1"}) == 2
    damaged = files | {"META-INF/precompiled-nix/a/b.nixc": "?"}
    assert "precompiled-nix/a/b.nixc" in refusal(context, "classpath", "a", damaged).message


def system(context, mine):
    library = corpus("nixpkgs.lib") / "lib"
    modules = "[ ./options.nix ./mine.nix ]"
    files = {
        "app/default.nix": f"((import {library}).evalModules {{ modules = {modules}; }}).config",
        "app/options.nix": HEADER + " { options = { a = opt str; b = opt (listOf int); }; }",
        "app/mine.nix": mine,
    }
    return (context, "classpath", "app", files, [library])


@pytest.mark.parametrize("mine", ["{ b = [ ];\n a = 1; }", "{ config = { };\n a = 1; }"])
def test_the_module_system_blames_a_resource(context, mine):
    error = refusal(*system(context, mine))
    assert (error.file, error.line) == ("classpath:app/mine.nix", 2)
    assert "`classpath:app/mine.nix'" in error.message


def test_all_mistakes_are_listed_with_their_places(context):
    nix, evaluate = script(*system(context, '{\n  a = "x";\n  b = builtins.genList (n: n) 30;\n}'))
    root = nix.run(evaluate)
    nix.run(lambda: [force(each) for each in force(root.attrs["b"])])
    one = nix.run(lambda: validation_error(root, [misfit(["a"], "no", [])]))
    assert one.message == "invalid value at 'a' (classpath:app/mine.nix:2:3): no"
    mistakes = [misfit(["b", index], "é", []) for index in range(30)]
    error = nix.run(lambda: validation_error(root, mistakes))
    lines = error.message.split("\n")
    assert (len(lines), lines[0], lines[-1]) == (22, "30 values are invalid:", "- and 10 more")
    assert lines[2] == "- invalid value at 'b[1]' (classpath:app/mine.nix:3:3): é"
    assert (error.kind, error.line, error.attribute) == ("validation", 3, "b[0]")
