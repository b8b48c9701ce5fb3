"""`path-info` and `why-depends`, and the store paths that one command hands to the next."""

import json

import pytest
from command import printed, refused
from nix_command import flake
from nix_command import nix as ours
from sources import write

from nixpoly.fetch import shelf

GRAPH = """let
  make = name: inputs: derivation { inherit name inputs; system = "s"; builder = "b"; };
in rec {
  ssl = make "ssl" [ ./ssl.patch ];
  curl = make "curl" [ ssl (builtins.toFile "note" "text") ];
  web = make "web" [ ssl ];
  server = make "server" [ curl web ];
}"""


@pytest.fixture
def graph(tmp_path):
    write(tmp_path, {"default.nix": GRAPH, "ssl.patch": "one"})
    return tmp_path


def names(text):
    return [line.rpartition("/")[2][33:].removesuffix("\x1b[0m") for line in text.splitlines()]


def test_the_closure_and_the_chain(graph):
    closure = ours("path-info", "--derivation", "-r", "-f", graph, "web").out
    assert names(closure) == ["ssl.patch", "ssl.drv", "web.drv"]
    chain = ours("why-depends", "--derivation", "-f", graph, "web", "ssl").out
    assert names(chain) == ["web.drv", "ssl.drv"]
    outcome = ours("why-depends", "--derivation", "-f", graph, "ssl", "web")
    assert (outcome.status, outcome.err) == (0, "'ssl' does not depend on 'web'\n")


@pytest.mark.parametrize(
    "command",
    [
        "path-info -r server",
        "path-info -rsS server",
        "path-info -Sh --sigs web curl",
        "why-depends server ssl",
        "why-depends --all server ssl",
        "why-depends --all --precise server ssl",
    ],
)
def test_the_output_is_that_of_nix(command, graph, nix):
    arguments = [*command.split(), "--derivation", "-f", str(graph)]
    assert ours(*arguments).out == nix.run("nix", *arguments).stdout != ""


def test_only_a_build_knows_of_outputs(graph):
    outcome = ours("path-info", "-f", graph, "web")
    assert outcome.status == 1 and "--derivation" in outcome.err


def test_a_printed_path_serves_the_next_command(graph):
    top = printed("--instantiate", graph, "-A", "server").strip()
    output = printed("--raw", graph, "-A", "web.outPath")
    (graph / "default.nix").unlink()
    closure = ours("path-info", "-r", top).out.split()
    assert len(closure) == 6 and closure[-1] == top
    assert names(ours("path-info", "--derivation", output).out) == ["web.drv"]
    assert len(json.loads(ours("derivation", "show", "-r", top).out)["derivations"]) == 4
    (patch,) = [path for path in closure if path.endswith(".patch")]
    assert names(ours("why-depends", top, patch).out)[-1] == "ssl.patch"
    assert "does not have a known deriver" in ours("why-depends", "--derivation", top, patch).err
    read = ("--raw", "-E", f"builtins.readFile {patch}")
    assert printed(*read) == "one"
    (graph / "ssl.patch").write_text("two")
    assert f"came from '{graph}/ssl.patch', which has changed" in refused(*read)


def test_a_flake_is_found_by_its_store_path(tmp_path):
    write(tmp_path, flake(outputs="n = 1;"))
    path = json.loads(ours("flake", "metadata", "--json", tmp_path).out)["path"]
    assert printed("-E", f'(builtins.getFlake "{path}").n') == "1\n"


def test_the_shelf_is_private_bounded_and_disposable(graph, cache, monkeypatch):
    folder = cache.parent / "shelf"
    top = ours("eval", "--read-only", "--raw", "-f", graph, "web.drvPath").out
    assert "is not valid" in ours("path-info", top).err
    printed("--instantiate", graph, "-A", "web")
    (file,) = folder.iterdir()
    assert folder.stat().st_mode & 0o077 == 0
    file.write_bytes(file.read_bytes()[:-9])
    assert "is not valid" in ours("path-info", top).err
    monkeypatch.setattr(shelf, "_MOST_FILES", 3)
    for name in ("ssl", "curl", "web", "server"):
        printed("--instantiate", graph, "-A", name)
    assert len(list(folder.iterdir())) == 2


def test_a_closed_evaluator_sees_no_printed_path(graph):
    top = printed("--instantiate", graph, "-A", "web").strip()
    assert "forbidden" in refused("--pure-eval", "-E", f"builtins.readFile {top}")
