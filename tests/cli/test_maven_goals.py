"""The Python end of the Maven plugin. tests/jvm/test_installed_jar.py runs it through Maven."""

import io
import json
import os
import sys
from xml.etree import ElementTree

import pytest
import yaml
from support import corpus

import nixpoly
from nixpoly.cli import maven

OFFLINE = {"nix.FlakeRegistry": "", "nix.Substituters": ""}
AWKWARD = ' a=b:c #!\\ "${x}" \t\r\n\f\x01 é😀'


@pytest.fixture
def goal(tmp_path, monkeypatch, capsysbinary):
    """Runs a goal with a job for each source, and returns its messages by level."""
    monkeypatch.chdir(tmp_path)

    def run(name, sources, options=None, **job):
        jobs = []
        for output, text in sources.items():
            file = tmp_path / f"{output.partition('.')[0]}.nix"
            if text is not None:
                file.write_text(text)
            fields = {"attribute": "", "arguments": {}, "suite": "nix.suite", **job}
            jobs.append({"file": str(file), "output": output, **fields})
        request = {"goal": name, "options": OFFLINE | (options or {}), "jobs": jobs}
        stdin = io.TextIOWrapper(io.BytesIO(json.dumps(request).encode()))
        monkeypatch.setattr(sys, "stdin", stdin)
        assert maven.main() == 0
        messages = {}
        for line in map(json.loads, capsysbinary.readouterr().out.splitlines()):
            text = line["message"].replace(f"{tmp_path}/", "")
            messages.setdefault(line["level"], []).append(text)
        return messages

    return run


def test_text_stays_text_in_every_format(goal, tmp_path):
    source = "{ text }: { a.${text} = text; }"
    sources = dict.fromkeys(("a.json", "a.yaml", "a.yml", "a.properties"), source)
    assert list(goal("evaluate", sources, attribute="a", arguments={"text": AWKWARD})) == ["info"]
    assert json.loads((tmp_path / "a.json").read_bytes()) == {AWKWARD: AWKWARD}
    assert yaml.safe_load((tmp_path / "a.yaml").read_bytes()) == {AWKWARD: AWKWARD}
    assert (tmp_path / "a.yml").read_bytes() == (tmp_path / "a.yaml").read_bytes()
    assert (tmp_path / "a.properties").read_text() == (
        r'\ a\=b\:c\ \#\!\\\ "${x}"\ \t\r\n\f\u0001\ \u00e9\ud83d\ude00='
        r'\ a=b:c #!\\ "${x}" \t\r\n\f\u0001 \u00e9\ud83d\ude00' + "\n"
    )


def test_properties_have_the_keys_of_spring(goal, tmp_path):
    source = """{
      "server.port" = 80; none = null; empty = { list = [ ]; set = { }; };
      hosts = [ { tls = true; } [ 0.5 ] { __toString = _: "c"; } ];
    }"""
    goal("evaluate", {"a.properties": source})
    assert (tmp_path / "a.properties").read_text().splitlines() == [
        "empty.list=",
        "hosts[0].tls=true",
        "hosts[1][0]=0.5",
        "hosts[2]=c",
        "server.port=80",
    ]


def test_only_a_changed_output_is_written(goal, tmp_path):
    goal("evaluate", {"a.json": "1", "b.json": "2"})
    os.utime(tmp_path / "a.json", (0, 0))
    said = goal("evaluate", {"a.json": "0 + 1", "b.json": "builtins.trace 0 3"})
    assert said == {"info": ["a.json is up to date", "Wrote b.json"], "warning": ["trace: 0"]}
    assert (tmp_path / "a.json").stat().st_mtime == 0
    assert (tmp_path / "b.json").read_text() == "3\n"


@pytest.mark.parametrize(
    ("output", "source", "place", "complaint"),
    [
        ("a.json", "{\n  a = ;\n}", "a.nix:2:7", "syntax error"),
        ("a.json", "{\n  a = { }.b;\n}", "a.nix:2:7", "attribute 'b' missing"),
        ("a.yaml", "{\n  a = x: x;\n}", "a.nix:2:7", "cannot convert a function to YAML"),
        ("a.properties", "{\n  a = x: x;\n}", "a.nix:2:7", "a function to properties"),
        ("a.properties", '{ a.b = 1;\n  "a.b" = 2; }', "a.nix:2:3", "give the property 'a.b'"),
        ("a.properties", "[ ]", "a.nix", "a document must be a set"),
        ("a.properties", '{ outPath = "a"; }', "a.nix", "a document must be a set"),
        ("a.ini", "{ }", "a.nix", "must end in one of .json, .properties"),
        ("a.json", None, "a.nix", "does not exist"),
    ],
)
def test_a_mistake_has_its_place(goal, tmp_path, output, source, place, complaint):
    (error,) = goal("evaluate", {output: source, "good.json": "1"})["error"]
    assert error.startswith(f"{place}: error:")
    assert complaint in error
    assert not (tmp_path / output).exists()
    assert (tmp_path / "good.json").exists()


def test_an_error_of_the_module_system_is_at_the_definition(goal):
    source = f"""let lib = import {corpus("nixpkgs.lib")}/lib; in (lib.evalModules {{ modules = [
      {{ options.port = lib.mkOption {{ type = lib.types.port; }}; }}
      {{ port = "http"; }}
    ]; }}).config"""
    (error,) = goal("evaluate", {"a.json": source})["error"]
    assert error.startswith("a.nix:3:9: error:")


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"nix.Feature": ""}, "Did you mean nix.Features?"),
        ({"nix.PureEval": "perhaps"}, "takes 'true' or 'false', not 'perhaps'"),
        ({"nix.Precompiled": "a.nixc"}, "cannot be used in a build"),
    ],
)
def test_a_wrong_option_is_refused(goal, options, complaint):
    (error,) = goal("evaluate", {"a.json": "1"}, options)["error"]
    assert complaint in error


def test_options_are_spelt_as_in_java(goal, tmp_path):
    (tmp_path / "b.nix").write_text("2")
    options = {
        "nix.Features": "flakes,pipe-operators",
        "nix.SearchPath": f"a=/nowhere:b={tmp_path}/b.nix",
        "nix.DiskCache": "false",
    }
    goal("evaluate", {"a.json": "<b> |> import"}, options)
    assert (tmp_path / "a.json").read_text() == "2\n"


def test_precompiled_code_suits_a_host_whatever_nix_config_says(goal, tmp_path, monkeypatch):
    monkeypatch.setenv("NIX_CONFIG", "experimental-features = flakes")
    said = goal("precompile", {"a.nixc": "20 + 22", "b.nixc": "\nunbound"})
    assert said["error"][0].startswith("b.nix:2:1: error: undefined variable 'unbound'")
    monkeypatch.delattr("nixpoly.syntax.parser.parse_with_names")
    assert nixpoly.load(tmp_path / "a.nix", precompiled=tmp_path / "a.nixc") == 42


def test_tests_are_reported_as_by_surefire(goal, tmp_path):
    source = """{ two }: {
      testRight = { expr = two; expected = "2"; };
      testWrong = { expr = 1; expected = 2; };
      testBroken = { expr = throw "<no>"; expected = 2; };
    }"""
    said = goal("test", {"a.xml": source, "b.xml": "{ }"}, arguments={"two": "2"})
    assert said["info"] == ["Tests run: 3, Failures: 1, Errors: 1, Skipped: 0 -- in nix.suite"]
    assert said["failure"][0].startswith("a.nix:4:7: testBroken: error:")
    assert said["failure"][1] == "a.nix:3:7: testWrong: expected 2, got 1"
    assert said["error"][0].startswith("b.nix: error: no tests were found")
    suite = ElementTree.parse(tmp_path / "a.xml").getroot()
    assert suite.tag == "testsuite"
    assert [suite.get(name) for name in ("tests", "failures", "errors", "skipped")] == [*"3110"]
    assert suite.find("testcase/error").get("message") == "<no>"
