"""Flakes whose files, inputs or lock file change, and inputs of unusual kinds."""

import json
import os
import shutil

import pytest
from command import nixpoly as command
from nix_command import flake, nix
from sources import MOMENT, tarball, value, write
from support import on_cpython

import nixpoly


def test_a_file_that_is_replaced_with_the_same_size_and_time_is_not_read(tmp_path):
    write(tmp_path, {"source/a": "old", "other": "new"})
    for name in ("source/a", "other"):
        os.utime(tmp_path / name, (MOMENT, MOMENT))
    evaluator = nixpoly.Evaluator(trusted=True)
    stored = evaluator.eval('"${./source}/a"', folder=tmp_path)
    assert evaluator.eval("builtins.readFile")(stored) == "old"
    shutil.copy2(tmp_path / "other", tmp_path / "source/a")
    with pytest.raises(nixpoly.NixError, match="has changed"):
        evaluator.eval("builtins.readFile")(stored)


def test_another_command_may_write_the_lock_file_meanwhile(server, tmp_path):
    url = server.serve("/a", b"1")
    inputs = f'inputs.a = {{ url = "file+{url}"; flake = false; }};'
    top = write(tmp_path / "top", flake(inputs, "a = builtins.readFile inputs.a;"))
    assert nix("flake", "lock", top).status == 0

    def interfere(request):
        with open(top / "flake.lock", "a") as file:
            file.write("\n")
        request.reply(200, b"2")

    server.serve("/a", interfere)
    assert nix("flake", "update", "--refresh", "--flake", top).status == 0
    assert nix("eval", "--raw", f"{top}#a").out == "2"


def test_an_edited_input_is_named_with_the_way_to_update_it(tmp_path):
    inner = write(tmp_path / "inner", flake(outputs="a = 1;"))
    middle = write(tmp_path / "middle", flake(f'inputs.inner.url = "path:{inner}";'))
    outputs = "inherit (inputs.middle.inputs.inner) a;"
    top = write(tmp_path / "top", flake(f'inputs.middle.url = "path:{middle}";', outputs))
    assert nix("eval", f"{top}#a").out == "1\n"
    write(inner, flake(outputs="a = 2;"))
    assert "flake update middle/inner'" in nix("eval", f"{top}#a").err
    assert nix("flake", "update", "middle/inner", "--flake", top).status == 0
    assert nix("eval", f"{top}#a").out == "2\n"


@pytest.mark.parametrize(
    "code",
    [
        "throw TEXT",
        "abort TEXT",
        "builtins.warn TEXT 1",
        'builtins.addErrorContext TEXT (throw "")',
    ],
)
def test_messages_name_a_flakes_files_on_disk(tmp_path, code):
    outputs = "a = " + code.replace("TEXT", '"in `${toString ./host.nix}`"') + ";"
    top = write(tmp_path / "top", {**flake(outputs=outputs), "host.nix": ""})
    assert f"in `{top}/host.nix`" in nix("eval", f"{top}#a").err


@on_cpython
def test_a_replaced_file_keeps_its_owner(tmp_path):
    if os.name == "nt" or os.getuid():
        pytest.skip("giving a file away needs root")
    write(tmp_path, {"out": "old"})
    os.chown(tmp_path / "out", 1234, 1235)
    assert command("-E", "1", "-o", tmp_path / "out").status == 0
    info = (tmp_path / "out").stat()
    assert ((tmp_path / "out").read_text(), info.st_uid, info.st_gid) == ("1\n", 1234, 1235)


@on_cpython
def test_an_input_may_be_the_null_device_or_a_pipe(tmp_path):
    inputs = 'inputs.a = { url = "file+file:///dev/null"; flake = false; };'
    top = write(tmp_path / "top", flake(inputs, "a = builtins.readFile inputs.a;"))
    assert nix("eval", f"{top}#a").out == '""\n'
    reading, writing = os.pipe()
    os.write(writing, b"piped")
    os.close(writing)
    url = f"file:///dev/fd/{reading}"
    with pytest.raises(nixpoly.NixError):
        nixpoly.loads(f'builtins.fetchurl "{url}"', allow_paths=["/"])
    assert nix("eval", f"{top}#a", "--override-input", "a", f"file+{url}").out == '"piped"\n'
    os.close(reading)


def test_only_declared_submodules_are_fetched(repository):
    outer = repository("outer", {"b": ""})
    inner = repository("outer/inner", {"a": ""})
    outer.git("update-index", "--add", "--cacheinfo", f"160000,{inner.first},inner")
    outer.commit({"b": "1"})
    expr = f'builtins.readDir (fetchGit {{ url = "{outer.path}"; submodules = true; }})'
    assert value(expr) == {"b": "regular"}


def test_an_input_is_locked_at_its_commit_though_a_submodule_is_edited(repository, tmp_path):
    part = repository("part", {"a": "saved"})
    outputs = "a = builtins.readFile ./part/a;"
    library = repository("library", flake("inputs.self.submodules = true;", outputs))
    library.git("submodule", "add", "--quiet", part.path, "part")
    revision = library.commit({"b": ""})
    write(library.path, {"part/a": "edited"})
    inputs = f'inputs.library.url = "git+file://{library.path}";'
    top = write(tmp_path / "top", flake(inputs, "inherit (inputs.library) a;"))
    assert nix("eval", "--raw", f"{top}#a").out == "saved"
    assert revision in (top / "flake.lock").read_text()


@pytest.mark.parametrize(
    ("token", "header", "sent"),
    [
        ("PAT:a", "Private-Token", "a"),
        ("OAuth2:a", "Authorization", "Bearer a"),
        ("JOB-TOKEN:a:b", "Job-Token", "a:b"),
    ],
)
def test_the_types_of_gitlabs_tokens(forge, token, header, sent):
    revision = "1" * 40
    address = f"/api/v4/projects/o%2Fr/repository/archive.tar.gz?sha={revision}"
    forge.serve(address, tarball({"r/a": "1"}))
    expr = f'builtins.readDir (fetchTree "gitlab:o/r/{revision}?host=forge.test")'
    assert value(expr, access_tokens=[f"forge.test={token}"]) == {"a": "regular"}
    assert {name.lower(): text for name, text in forge.headers[-1].items()}[header.lower()] == sent


def test_what_prefetch_locks_can_be_fetched(tmp_path):
    source = write(tmp_path / "source", {"a": "1"})
    locked = json.loads(nix("flake", "prefetch", "--json", f"path:{source}").out)["locked"]
    read = nixpoly.Evaluator(trusted=True).eval('i: builtins.readFile "${fetchTree i}/a"')
    assert read(locked) == "1"


def test_outputs_may_be_chosen_and_tests_are_at_the_top(tmp_path):
    test = "tests.test{} = {{ expr = 1; expected = 1; }};"
    outputs = f"a = 1; {test.format('Own')} legacyPackages.a-b.{test.format('Other')}"
    top = write(tmp_path / "top", flake(outputs=outputs))
    assert command("--flake", f"{top}#a^out,dev").out == "1\n"
    assert nixpoly.Evaluator().eval_flake(f"{top}#a^*") == 1
    assert "testOwn" in command("--system", "a-b", "--test", "--flake", f"{top}#tests").out


@on_cpython
def test_a_special_file_leads_nowhere_else_and_blocks_no_limit(tmp_path):
    write(tmp_path, {"open/a": "", "closed/folder/a": "", "closed/name": "secret"})
    (tmp_path / "open/link").symlink_to(tmp_path / "closed/folder")
    (tmp_path / "open/name").symlink_to("/dev/null")
    expr = f'builtins.readFile (builtins.fetchurl "file://{tmp_path}/open/link/../name")'
    assert nixpoly.loads(expr, allow_paths=[tmp_path / "open", "/dev/null"]) == ""
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(nixpoly.TimeLimitError):
        nixpoly.loads(f'builtins.fetchurl "file://{tmp_path}/pipe"', trusted=True, time_limit=0.3)
