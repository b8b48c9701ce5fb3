"""The tools work without a command line: they take plain arguments, and return data."""

import ast

from support import ROOT

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.values import make_set
from nixpoly.tools.each.driver import evaluate_each
from nixpoly.tools.each.messages import AttrJob
from nixpoly.tools.evaluating.inputs import Query, Text
from nixpoly.tools.evaluating.selection import select
from nixpoly.tools.flakes.check import check_outputs
from nixpoly.tools.flakes.listing import list_outputs
from nixpoly.tools.flakes.package_walk import PackageWalk
from nixpoly.tools.flakes.packages import Search

OUTPUTS = """let
  package = name: derivation { inherit name; system = "a-b"; builder = "b"; }
    // { meta.description = "The ${name} tool"; };
in {
  packages.a-b = { one = package "one-1.0"; two = package "two-2.0"; };
  packages.c-d.one = throw "another system";
  overlays.bad = 1;
}"""


def on_outputs(tool):
    nix = Interpreter(Settings(system="a-b"))
    return nix.run(lambda: tool(nix.evaluate(Source(OUTPUTS))))


def test_no_tool_prints():
    for file in (ROOT / "nixpoly/tools").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Name | ast.Attribute):
                assert ast.unparse(node) not in ("print", "sys.stdout", "sys.stderr"), file


def test_check(capfd):
    errors = []
    report = on_outputs(lambda outputs: check_outputs(outputs, on_error=errors.append))
    assert (report.has_errors, report.omitted_systems) == (True, {"c-d"})
    assert [error.message for error in errors] == [
        "overlay is not a function, but an integer instead"
    ]
    assert capfd.readouterr() == ("", "")


def test_listing():
    overlays, packages = on_outputs(list_outputs).members
    assert overlays.members[0].kind == "Nixpkgs overlay"
    ours, theirs = packages.members
    assert [each.package_name for each in ours.members] == ["one-1.0", "two-2.0"]
    assert theirs.members[0].omitted == "other system"


def test_search():
    packages = []
    walk = PackageWalk(Text(OUTPUTS, "/"), lambda attribute: None, packages.append)
    on_outputs(lambda outputs: walk.visit(select(outputs, "packages.a-b", make_set({})), []))
    found = filter(Search(["tool"], ["two"]).matches, packages)
    assert [(each.attribute, each.version) for each in found] == [("one", "1.0")]


def test_jobs(tmp_path):
    root = Text("{ n }: { a = n; }", "/")
    replies = []
    evaluate_each(
        AttrJob(root, Query([], {"n": "x"}, None), str(tmp_path), Settings()), replies.append
    )
    assert [reply.line for reply in replies] == ["", '{"attr":"a","value":"x"}\n']
