"""Hashes, archives, files and derivations. The expected paths are those that C++ Nix gives."""

import io
import json
import os
import subprocess

import pytest
from command import nixpoly_process, printed
from fuzz import fuzz_nar
from sources import value, write
from support import corpus, evaluate, failure, on_cpython

from nixpoly.files import disk
from nixpoly.files.trees import MAX_DEPTH
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.store.blake3 import Blake3
from nixpoly.store.nar import read_nar

MAKE = 'let make = a: derivation ({ name = "p"; system = "s"; builder = "b"; } // a); in '
EMPTY_SHA1 = "da39a3ee5e6b4b0d3255bfef95601890afd80709"


@pytest.mark.parametrize(
    ("expr", "path"),
    [
        ("(make { }).drvPath", "/nix/store/3d42sygvz0zfniivqqnvahiwbxshbbwb-p.drv"),
        (
            '(make { outputs = [ "dev" "out" ]; }).outPath',
            "/nix/store/lrp1aqpy4a1nxlp8n0z23h7fa26qjmff-p-dev",
        ),
        ("(make { x = make { }; }).outPath", "/nix/store/yzpn0kfrgmqdz9cvv90d6lkdghq2s4da-p"),
        (
            "(make { x = (make { }).drvPath; }).drvPath",
            "/nix/store/f209qdz4w749c6xh8wq3imxl793lylw6-p.drv",
        ),
        (
            "(make { __structuredAttrs = true; x = [ 1 ]; }).drvPath",
            "/nix/store/yqrzasjgwvapij8yhhidl87gps2nw9xf-p.drv",
        ),
        (
            '(make { outputHash = "sha1:00000000000000000000000000000000"; }).drvPath',
            "/nix/store/gli5c2gpxr556i2hg0d6dicz2wbs29id-p.drv",
        ),
        (
            "(make { __contentAddressed = true; }).outPath",
            "/1s1z8kx2cka0ra4bvspj5nx9vv0hkmf8xh3n27ysqhshl13gacr6",
        ),
        (
            'builtins.toFile "a" (builtins.toFile "b" "")',
            "/nix/store/fgfcyy192ijlrsa3p66wha1vyp4gxdbd-a",
        ),
        ('placeholder "out"', "/1rz4g4znpzjwh1xymhjpm42vipw92pr73vdgl6xs1hycac8kf2n9"),
    ],
)
def test_store_paths(expr, path):
    assert value(MAKE + expr, features={"ca-derivations"}) == path


@pytest.mark.parametrize(
    ("size", "start"),
    [(0, "af1349b9f5f9a1a6"), (1024, "42214739f095a406"), (1025, "d00278ae47eb27b3"),
     (3073, "7124b49501012f81"), (8192, "aae792484c8efe4f")],
)  # fmt: skip
def test_blake3_in_any_pieces(size, start):
    data = bytes(index % 251 for index in range(size))
    for step in (size or 1, 100):
        hasher = Blake3()
        for offset in range(0, size, step):
            hasher.update(data[offset : offset + step])
        assert hasher.digest().hex().startswith(start)


def test_blake3_needs_its_feature():
    expr = 'builtins.hashString "blake3" ""'
    assert "'blake3-hashes' is disabled" in failure(expr).message
    assert value(expr, features={"blake3-hashes"}).startswith("af1349b9")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("abc", "wrong length"),
        ("g" * 40, "invalid base16 hash"),
        ("0" * 20 + " " + "0" * 19, "invalid base16 hash"),
        ("e" * 32, "invalid nix32 hash"),
        ("sha1-AA!A", "invalid SRI hash"),
        ("sha1-AAAA", "length 3 != expected length 20"),
        ("md5:" + "0" * 32, "should have type 'sha1'"),
        ("crc:0", "unknown hash algorithm 'crc'"),
    ],
)
def test_bad_hashes(text, message):
    expr = f'builtins.convertHash {{ hash = "{text}"; hashAlgo = "sha1"; toHashFormat = "sri"; }}'
    assert message in failure(expr).message


def test_a_derivation_is_lazy_and_shared():
    assert value('(derivation { name = throw "no"; extra = 1; }).extra') == 1
    assert "out = «repeated»" in printed("--eval", "--strict", "-E", MAKE + "make { }")
    said = []
    outputs = 'let d = make { outputs = [ "a" "b" ]; x = builtins.trace "once" 1; };'
    evaluate(MAKE + outputs + " in [ d.drvPath d.b.outPath d.b.a.outPath ]", log=said.append)
    assert said == ["trace: once"]


def test_a_derivation_keeps_the_positions_of_its_attributes(tmp_path):
    write(tmp_path, {"d.nix": 'derivation {\n  name = "p"; }'})
    assert value(f'(builtins.unsafeGetAttrPos "name" (import {tmp_path}/d.nix)).line') == 2


def test_a_drv_file_is_imported_as_its_derivation():
    expr = MAKE + 'let d = make { outputs = [ "out" "dev" ]; }; i = import d.drvPath; in '
    same = "(make { x = i.out; }).drvPath == (make { x = d; }).drvPath"
    assert value(expr + f"[ i.name i.outputName (i.drvPath == d.drvPath) ({same}) ]") == [
        *("p", "dev", True, True)
    ]


@pytest.mark.parametrize("use", ["import", "builtins.readFile", "builtins.pathExists"])
def test_an_unbuilt_derivation_is_named(use):
    path = value(MAKE + "(make { }).drvPath")
    assert f"cannot build '{path}^out'" in failure(f'{MAKE} {use} "${{make {{ }}}}/x"').message


def test_show_derivation():
    more = (
        f'a = make {{ outputHash = "sha1:{EMPTY_SHA1}"; }}; t = "\\"\\n"; __structuredAttrs = true;'
    )
    shown = json.loads(printed("--show-derivation", "-E", f"{MAKE} make {{ {more} }}"))
    (derivation,) = shown["derivations"].values()
    assert derivation["structuredAttrs"]["t"] == '"\n'
    assert list(derivation["inputs"]["drvs"].values()) == [
        {"dynamicOutputs": {}, "outputs": ["out"]}
    ]
    assert derivation["env"] == {"out": "/nix/store/" + derivation["outputs"]["out"]["path"]}


@pytest.fixture
def real_store(tmp_path, monkeypatch):
    """A folder that stands where the machine's /nix/store would."""
    to_native = disk.path_to_native

    def moved(path):
        return os.fspath(tmp_path) + path if path.startswith("/nix") else to_native(path)

    monkeypatch.setattr(disk, "path_to_native", moved)
    return lambda files: write(tmp_path, {name[1:]: text for name, text in files.items()})


def test_a_real_store_is_read(real_store):
    made = MAKE + "let d = make { x = make { }; }; in "
    inner, outer, built = value(made + "[ d.x.drvPath d.drvPath d.outPath ]")
    texts = value(made + "map builtins.readFile [ d.x.drvPath d.drvPath ]")
    real_store({inner: texts[0], outer: texts[1], f"{built}/default.nix": f'"{inner}"'})
    assert value(made + "import d", pure_eval=True) == inner
    assert value(f'builtins.getContext (builtins.readFile "{built}/default.nix")') == {
        inner: {"path": True}
    }
    used = value(f'{MAKE} (make {{ y = import "{outer}"; }}).drvPath')
    assert used == value(made + "(make { y = d; }).drvPath")
    assert "cannot build" in failure(made + "import d", trusted=False).message


@pytest.mark.parametrize(
    "text", ["", "Derive(", "Derive([],[],[],1)", 'Derive("","","","","","","")']
)
def test_a_damaged_drv_file(text):
    expr = f"import (builtins.toFile \"x.drv\" ''{text}'')"
    assert "error parsing derivation" in failure(expr).message


def test_what_is_added_can_be_read(tmp_path):
    write(tmp_path, {"t/default.nix": "import ./link", "t/link": "-> d/n", "t/d/n": "7", "t/x": ""})
    kept = f'(builtins.filterSource (p: _: baseNameOf p != "x") {tmp_path}/t)'
    assert value(
        f'[ (import {kept}) (builtins.readDir {kept}) (import (builtins.toFile "f" "1")) ]'
    ) == [
        7,
        {"d": "directory", "default.nix": "regular", "link": "symlink"},
        1,
    ]
    assert "does not exist" in failure(f'builtins.readFile "${{{kept}}}/x"').message


def test_a_stored_file_is_read_with_the_references_that_it_mentions():
    inner = value('builtins.toFile "b" ""')
    outer = 'builtins.readFile (builtins.toFile "a" (builtins.toFile "b" ""))'
    assert value(f"builtins.getContext ({outer})") == {inner: {"path": True}}


def test_a_filter_sees_each_entry_once_in_order(tmp_path):
    write(tmp_path, {"b/c": "", "a": "-> b", "skip/d": ""})
    said = []
    keep = 'p: t: builtins.trace "${baseNameOf p} ${t}" (baseNameOf p != "skip")'
    evaluate(f"builtins.filterSource ({keep}) {tmp_path}", log=said.append)
    assert [line[7:] for line in said] == [
        "a symlink",
        "b directory",
        "c regular",
        "skip directory",
    ]


def test_a_changed_file_is_not_passed_off_as_the_stored_one(tmp_path):
    nix = Interpreter(Settings(trusted=True))
    write(tmp_path, {"f": "old"})
    stored = nix.run(lambda: nix.evaluate(Source(f'"${{{tmp_path}/f}}"')))
    write(tmp_path, {"f": "newer"})
    with pytest.raises(NixError, match="has changed since"):
        nix.run(lambda: nix.evaluate(Source(f'builtins.readFile "{stored}"')))


@pytest.mark.parametrize(
    ("expr", "message"),
    [
        ("builtins.readFile ./.", "Is a directory"),
        ("builtins.readFile ./loop", "infinite symlink recursion"),
        ("import ./loop", "too many symbolic links"),
        ("builtins.readFile ./nul", "cannot be represented as a Nix string"),
        (f"builtins.readFile ./{'x' * 300}", "File name too long"),
        ('"${./pipe}"', "has an unsupported type"),
        ('"${./. + "/a b"}"', "contains illegal character ' '"),
        ("builtins.path { path = ./.; recursive = false; filter = _: _: false; }", "not a regular"),
        (f'builtins.path {{ path = ./nul; sha256 = "{"0" * 64}"; }}', "store path mismatch"),
        ("builtins.storePath ./nul", "is not in the Nix store"),
        (MAKE + 'builtins.toFile "f" "${make { }}"', "may not reference derivations"),
    ],
)
def test_file_errors(expr, message, tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"loop": "-> loop", "nul": "\0", "a b": ""}))
    subprocess.run(["mkfifo", tmp_path / "pipe"], check=True)  # GraalPy has no `os.mkfifo`.
    assert message in failure(expr).message


@on_cpython
def test_large_files_are_hashed_as_streams(tmp_path):
    tracemalloc = pytest.importorskip("tracemalloc")
    with open(tmp_path / "big", "wb") as file:
        file.truncate(32 << 20)
    expr = f'[ "${{{tmp_path}/big}}" (builtins.hashFile "md5" {tmp_path}/big) ]'
    evaluate('builtins.toFile "warm" ""')
    tracemalloc.start()
    try:
        assert value(expr)[1] == "58f06dd588d8ffb3beb46ada6309436b"
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_names_hold_any_bytes_in_any_locale(tmp_path, locale):
    write(tmp_path, {"é 文/default.nix": "1", "raw\udcff": "2"})
    expr = 'map (name: import (./. + "/${name}")) (builtins.attrNames (builtins.readDir ./.))'
    settings = {"LC_ALL": locale, "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert nixpoly_process("-E", expr, cwd=tmp_path, env=settings).out == "[ 2 1 ]\n"


def test_the_nar_reader_survives_damage():
    accepted = sum(fuzz_nar.check(seed) for seed in range(1500))
    assert 200 < accepted < 1300


def nar(*words):
    return b"".join(fuzz_nar.word(word.encode()) for word in ("nix-archive-1", *words))


def entry(name):
    return ("entry", "(", "name", name, "node", "(", "type", "directory", ")", ")")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        *[
            (nar("(", "type", "directory", *entry(name), ")"), "invalid file name")
            for name in ("", ".", "..", "a/b", "a\0")
        ],
        (nar("(", "type", "directory", *entry("a"), *entry("a"), ")"), "not sorted"),
        (nar("(", "type", "regular", "contents") + b"\xff" * 8, "ends too early"),
        (nar("(", "type", "symlink", "target") + b"\xff" * 8, "too long"),
        (nar("(", "type", "directory", ")", ")"), "data after its end"),
        (nar(*("(", "type", "directory", *entry("a")[:5]) * (MAX_DEPTH + 2)), "nest more than"),
    ],
    ids=range(10),
)
def test_bad_archives(data, message):
    with pytest.raises(NixError, match=message):
        read_nar(io.BytesIO(data).read, fuzz_nar.keep)


def test_a_real_package_set():
    packages = f"import {corpus('corepkgs')} {{ config = {{ }}; overlays = [ ]; }}"
    assert value(f"({packages}).curl.drvPath", system="x86_64-linux") == (
        "/nix/store/s7qg6951v1rwvfnikcckmdqvfxxf6s0d-curl-8.17.0.drv"
    )


def test_a_file_named_like_a_derivation_must_be_one():
    assert "error parsing derivation" in failure('builtins.toFile "x.drv" "hi"').message
