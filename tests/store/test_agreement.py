"""The same expressions give the same values in nixpoly and in C++ Nix, live or as recorded."""

import io
import json
import os
import zipfile

import pytest
from sources import MOMENT, tarball, value, write
from support import failure, find_reference_nix

TREE = {
    "default.nix": "import ./lib/b.nix + 1",
    "lib/b.nix": "41",
    "lib/run": "#!/bin/sh\n",
    "link": "-> lib/b.nix",
    "dangling": "-> /nowhere",
    "naïve 文件.txt": "x" * 9,
    "empty": "",
}
ZEROS = "0" * 64
PRELUDE = f"""let
  make = more: derivation ({{ name = "p-1"; system = "s"; builder = "/bin/sh"; }} // more);
  many = make {{ outputs = [ "lib" "out" "dev" ]; }};
  fixed = url: make {{ inherit url; outputHash = "{ZEROS}"; outputHashAlgo = "sha256"; }};
  note = builtins.toFile "note" "see ${{builtins.toFile "inner" "text"}}";
  show = d: [ d.drvPath (map (o: [ o.outPath (builtins.getContext o.outPath) ]) d.all) ];
  in """
DERIVATIONS = [
    "{ }",
    r'{ text = "a\"b\\c\n\r\t é"; "odd\nname\"" = 1; args = [ "" "x\ny" 1 null [ 2 3 ] ]; }',
    "{ a = true; b = false; c = null; d = 1.5; e = [ 1 [ ] [ 2 ] null ]; }",
    '{ __ignoreNulls = true; a = null; outputs = [ "b" "a" ]; b = "replaced"; }',
    "{ inputs = [ many many.dev many.out note ]; }",
    '{ a = fixed "one"; b = fixed "two"; }',
    '{ a = make { src = fixed "one"; }; b = make { src = fixed "two"; }; }',
    "{ whole = (make { uses = [ many.dev note ]; }).drvPath; }",
    "{ file = builtins.unsafeDiscardOutputDependency many.drvPath; }",
    '{ passAsFile = [ "big" ]; big = "${placeholder "out"}/${placeholder "dev"}"; }',
    '{ __structuredAttrs = true; outputs = [ "out" "dev" ]; x = { y = [ many note 1.5 ]; }; }',
    '{ __structuredAttrs = true; __ignoreNulls = true; n = null; args = [ note ]; "é" = "\\n"; }',
    "{ __structuredAttrs = false; }",
    *[
        f'{{ outputHash = builtins.hashString "{algorithm}" ""; '
        f'outputHashAlgo = "{algorithm}"; outputHashMode = "{mode}"; }}'
        for algorithm in ("md5", "sha1", "sha256", "sha512")
        for mode in ("flat", "recursive")
    ],
    '{ outputHash = "sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU"; outputHashAlgo = ""; }',
    '{ outputHash = ""; outputHashAlgo = "sha1"; __structuredAttrs = true; }',
]
EXPERIMENTAL = [
    '{ __contentAddressed = true; outputs = [ "out" "dev" ]; }',
    '{ __contentAddressed = true; outputHashMode = "flat"; outputHashAlgo = "sha1"; }',
    "{ __contentAddressed = false; __impure = false; }",
    "{ a = make { b = make { __contentAddressed = true; }; }; }",
    "{ __impure = true; }",
    "{ a = make { __impure = true; }; }",
    f'{{ outputHash = "sha1:{ZEROS[:40]}"; outputHashMode = "git"; }}',
    '{ name = "x.drv"; __contentAddressed = true; outputHashMode = "text"; }',
    """let d = make { name = "x.drv"; __contentAddressed = true; outputHashMode = "text"; };
       in { a = builtins.outputOf d.outPath "dev"; b = d;
            c = builtins.outputOf (builtins.outputOf d.outPath "x") "y"; }""",
]


def test_derivations(nix):
    nix.agrees(*[f"{PRELUDE} show (make ({each}))" for each in DERIVATIONS])


def test_experimental_derivations(nix):
    features = ("ca-derivations", "impure-derivations", "dynamic-derivations", "git-hashing")
    nix.agrees(*[f"{PRELUDE} show (make ({each}))" for each in EXPERIMENTAL], features=features)


def test_the_shape_of_a_derivation(nix):
    nix.agrees(
        "[ (builtins.typeOf derivation) (builtins.functionArgs derivation) ]",
        PRELUDE + "[ (builtins.attrNames many) many.dev.lib.outputName many.drvAttrs ]",
        PRELUDE + "map (f: builtins.unsafeDiscardStringContext (builtins.readFile f)) "
        "[ note (builtins.unsafeDiscardOutputDependency (make { inherit note; }).drvPath) ]",
    )


def test_the_bundled_fetchurl(nix):
    arguments = [
        f'sha256 = "{ZEROS}";',
        f'md5 = "{ZEROS[:32]}"; sha256 = "{ZEROS}"; unpack = true;',
        f'sha1 = "{ZEROS[:40]}"; name = "n"; executable = true;',
        f'hash = "sha1:{ZEROS[:40]}"; sha512 = "ignored"; system = "ignored";',
        f'outputHash = "{ZEROS * 2}"; outputHashAlgo = "sha512";',
    ]
    calls = [f'(import <nix/fetchurl.nix> {{ url = "u:/a.tar"; {a} }}).drvPath' for a in arguments]
    nix.agrees(*calls, "builtins.functionArgs (import <nix/fetchurl.nix>)")


def test_sources(nix, tmp_path):
    tree = write(tmp_path / "tree", TREE)
    (tree / "void").mkdir()
    for path in (tree, *tree.rglob("*")):
        os.utime(path, (MOMENT, MOMENT), follow_symlinks=False)
    nix.agrees(
        *[f'"${{{tree}{name}}}"' for name in ("", "/link", "/dangling", "/lib/run", "/void")],
        f'import "${{{tree}}}"',
        f'builtins.readDir "${{{tree}}}"',
        f'builtins.filterSource (p: t: t != "symlink" && baseNameOf p != "run") {tree}',
        f'builtins.path {{ path = {tree}/link; name = "n"; }}',
        f"builtins.path {{ path = {tree}/lib/run; recursive = false; }}",
        f'builtins.path {{ path = "${{{tree}}}/lib"; filter = p: _: baseNameOf p == "run"; }}',
        f'builtins.fetchTree {{ type = "path"; path = {tree}; }}',
        f'map builtins.pathExists [ {tree}/dangling "{tree}/link/" "{tree}/lib/." {tree}/empty/x ]',
    )


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            member = zipfile.ZipInfo(name, (2020, 1, 2, 3, 4, 6))
            mode = 0o120777 if text[:3] == "-> " else 0o100755 if text[:2] == "#!" else 0o100644
            member.external_attr = mode << 16
            archive.writestr(member, text.removeprefix("-> "))
    return buffer.getvalue()


def test_downloads(nix, server, tmp_path):
    plain = {name: text for name, text in TREE.items() if name.isascii()}
    nested = {f"top/{name}": text for name, text in plain.items()}
    archives = {
        "a.tar.gz": tarball({**nested, "top/void/": "", "top/hard": "=> top/lib/run"}),
        "b.tar.xz": tarball({f"./{name}": text for name, text in plain.items()}, "xz"),
        "c.tar.bz2": tarball({"only": "one file"}, "bz2"),
        "d.tar": tarball({"top/a": "1", "top/../../b": "2", "/top/c": "3"}, ""),
        "e.zip": zipped(nested),
    }
    urls = [server.serve(f"/{name}", data) for name, data in archives.items()]
    (tmp_path / "local.tgz").write_bytes(archives["a.tar.gz"])
    urls.append(f"file://{tmp_path}/local.tgz")
    link = {"Link": f'<{urls[0]}?rev={"a" * 40}&revCount=7>; rel="immutable"', "Location": urls[0]}
    latest = server.serve("/latest", lambda request: request.reply(302, b"", link))
    # A zip file's time is local, and a compressor's bytes may differ by version.
    *tars, zip_url, local = urls
    file = server.serve("/f.txt", b"text")
    nix.agrees(
        *[f'fetchTree {{ type = "tarball"; url = "{url}"; }}' for url in [*tars, local, latest]],
        f'fetchTarball "{zip_url}"',
        f'fetchTarball {{ url = "{urls[0]}"; name = "named"; }}',
        f'builtins.fetchurl "{file}"',
        f'builtins.fetchurl {{ url = "{file}"; name = "named"; }}',
        f'fetchTree {{ type = "file"; url = "{file}"; }}',
        f'fetchTree "file+{file}"',
    )
    if find_reference_nix():
        nix.agrees(
            f'fetchTree {{ type = "tarball"; url = "{zip_url}"; }}',
            *[f'builtins.fetchurl "{url}"' for url in (urls[1], local)],
            recorded=False,
        )


def test_git(nix, server, repository):
    ignored = "secret export-ignore\nlib/ export-ignore\n"
    repo = repository("r", {**TREE, ".gitattributes": ignored, "deep/secret": "s", "deep/k": "k"})
    repo.git("tag", "v1")
    repo.git("checkout", "--quiet", "-b", "side")
    side = repo.commit({"side": "s"})
    repo.git("checkout", "--quiet", "main")
    repo.commit({"second": "2"})
    write(repo.path, {"untracked": "u"})
    repo.git("clone", "--quiet", "--bare", ".", "../bare.git")
    places = [repo.path, f'"file://{repo.path.parent}/bare.git"', f'"{server.url}/git/r"']
    choices = ["", 'ref = "side";', f'rev = "{side}";', 'ref = "refs/tags/v1"; name = "n";']
    choices += [
        'ref = "main"; shallow = true;',
        f'rev = "{repo.first}"; allRefs = true; exportIgnore = false;',
    ]
    for url in places:  # Apart, since Nix would take a commit's tree from the place before.
        nix.agrees(*[f"fetchGit {{ url = {url}; {more} }}" for more in choices])
    nix.agrees(
        *[f'fetchTree {{ type = "git"; url = {url}; }}' for url in places[1:]],
        f'fetchTree "git+file://{repo.path}?ref=side"',
    )


def test_dirty_git(nix, repository):
    changed, deleted = repository("changed", TREE), repository("deleted", TREE)
    write(changed.path, {"lib/b.nix": "0", "staged": "s", "untracked": "u"})
    changed.git("add", "staged")
    (deleted.path / "lib/b.nix").unlink()
    (deleted.path / "lib/run").unlink()
    empty, unborn = repository("empty", {}), repository("unborn", {})
    write(unborn.path, {"a": "1"})
    unborn.git("add", "a")
    nix.agrees(*[f"fetchGit {each.path}" for each in (changed, deleted, empty, unborn)])


def test_submodules(nix, server, repository):
    repository("inner", {"i": "1"})
    middle = repository("middle", {"m": "2"})
    middle.git("submodule", "add", "--quiet", "../inner", "in")
    middle.commit({"m": "3"})
    outer = repository("outer", {"o": "4"})
    outer.git("submodule", "add", "--quiet", "../middle", "deps/mid")
    rev = outer.commit({"o": "5"})
    outer.git("submodule", "update", "--quiet", "--init", "--recursive")
    # One at a time, since Nix's cache takes a clean working tree for its commit.
    for url in (f"{outer.path}", f'{outer.path}; rev = "{rev}"', f'"{server.url}/git/outer"'):
        nix.agrees(*[f"fetchGit {{ url = {url}; submodules = {b}; }}" for b in ("false", "true")])
    write(outer.path, {"deps/mid/in/i": "changed"})
    nix.agrees(f"fetchGit {{ url = {outer.path}; submodules = true; }}")


def test_flake_references(nix):
    rev = "a1" * 20
    texts = [
        *["nixpkgs", "nixpkgs/release-1.0", f"flake:a/b/{rev}", f"n/{rev}", "/a/b", "/a b?dir=c"],
        *["github:o/r", "github:o/r/b?dir=x/y", f"gitlab:o/r/{rev}"],
        *["sourcehut:~o/r?ref=b", "path:/a?lastModified=3", "path:./a", "git://h.test/r"],
        f"git+https://h.test/r?ref=a/b&rev={rev}&submodules=1&shallow=0&x=y",
        *["git+ssh://me@h.test:22/r", "git+file:///a/b", "https://h.test/a+b.zip?z=1&a=2"],
        *["file+https://h.test/a", "tarball+file:///a?narHash=sha256-" + "A" * 43 + "%3D"],
    ]
    parsed = [f'builtins.parseFlakeRef "{text}"' for text in texts]
    nix.agrees(*parsed, *[f"builtins.flakeRefToString ({each})" for each in parsed])


SUMMARY = """let show = f: removeAttrs f [ "outPath" "inputs" "outputs" "sourceInfo" ] // {
  path = f.outPath; source = builtins.attrValues (if f ? inputs then f.sourceInfo else { });
  inputs = builtins.mapAttrs (_: show) (f.inputs or { }); }; in show"""


def test_flakes(nix, server, repository, tmp_path):
    def flake(inputs, outputs):
        return f"{{ inputs = {{ {inputs} }}; outputs = inputs: with inputs; {{ {outputs} }}; }}"

    one = repository("one", {"flake.nix": flake("", "n = 1;")})
    two = write(tmp_path / "two", {"sub/flake.nix": flake("", "n = 2; own = self.outPath;")})
    data = server.serve("/data.tar.gz", tarball({"top/n": "3"}))
    base = f'base.url = "git+file://{one.path}";'
    middle = repository("middle", {"flake.nix": flake(base + 'b.follows = "base";', "n = b.n;")})
    inputs = f"""
        two.url = "path:{two}?dir=sub"; data = {{ url = "{data}"; flake = false; }};
        plain.url = "git+{server.url}/git/middle"; alias.follows = "plain/base";
        bent = {{ url = "git+file://{middle.path}"; inputs.base.follows = "two"; }};"""
    outputs = 'n = [ plain.n bent.n alias.n (import "${data}/n") ];'
    top = repository("top", {"app/flake.nix": flake(inputs, outputs)})
    expr = f'{SUMMARY} (builtins.getFlake "git+file://{top.path}?dir=app")'
    nix.agrees(expr, recorded=False)
    done = nix.run("nix", "flake", "lock", f"{top.path}/app")
    assert done.returncode == 0, done.stderr
    top.commit({"app/flake.lock": (top.path / "app/flake.lock").read_text()})
    one.commit({"flake.nix": flake("", "n = 100;")})
    nix.agrees(expr, recorded=False)
    assert value(expr)["n"] == [1, 2, 1, 3]


def test_forges(nix, forge):
    rev = "c" * 40
    commit = {"sha": rev, "commit": {"tree": {"sha": "d" * 40}}}
    archive = tarball({"r-c/a": "1"})
    forge.serve("/api/v3/repos/o/r/commits/HEAD", json.dumps(commit).encode())
    forge.serve(f"/api/v3/repos/o/r/tarball/{rev}", archive)
    lab = "/api/v4/projects/o%2Fr/repository"
    forge.serve(f"{lab}/commits?ref_name=b", json.dumps([{"id": rev}]).encode())
    forge.serve(f"{lab}/archive.tar.gz?sha={rev}", archive)
    forge.serve("/~o/r/HEAD", b"ref: refs/heads/main\n")
    forge.serve("/~o/r/info/refs", f"{rev}\trefs/heads/main\n".encode())
    forge.serve(f"/~o/r/archive/{rev}.tar.gz", archive)
    references = ("github:o/r", "gitlab:o/r/b", "sourcehut:~o/r")
    nix.agrees(*[f'fetchTree "{each}?host=forge.test"' for each in references])


@pytest.mark.parametrize("compression", ["xz", "bzip2", "none"])
def test_closures(nix, tmp_path, compression):
    tree = write(tmp_path / "tree", TREE)
    path = nix.value(f'builtins.toFile "top" "${{{tree}}}/lib"')
    store = f"file://{tmp_path}/cache"
    assert (
        nix.run("nix", "copy", "--to", f"{store}?compression={compression}", path).returncode == 0
    )
    fetch = f'builtins.fetchClosure {{ fromStore = "{store}"; fromPath = {path};'
    assert value(f'import (builtins.readFile ({fetch} }}) + "/b.nix")') == 41
    made = nix.run("nix", "store", "make-content-addressed", "--json", path)
    rewritten = json.loads(made.stdout)["rewrites"][path]
    assert f"yielded '{rewritten}'" in failure(f'{fetch} toPath = ""; }}').message
    assert value(f"{fetch} toPath = {rewritten}; }}") == rewritten
