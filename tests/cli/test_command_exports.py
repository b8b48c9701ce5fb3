"""`--toml`, `--yaml` and `--output`."""

import os
import tomllib

import pytest
from command import nixpoly, printed, refused

TRICKY = '{ a = "no"; b = "1.0"; "a.b" = "a.b"; n = [ 1 2.5 ]; nested.text = "é\\n"; on = true; }'
READ_BACK = {
    "a": "no",
    "b": "1.0",
    "a.b": "a.b",
    "n": [1, 2.5],
    "nested": {"text": "é\n"},
    "on": True,
}


def test_toml_reads_back():
    assert tomllib.loads(printed("--toml", "-E", TRICKY)) == READ_BACK


def test_yaml_reads_back():
    yaml = pytest.importorskip("yaml")
    assert yaml.safe_load(printed("--yaml", "-E", TRICKY)) == READ_BACK


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--json", "x: x"), ("--toml", "null"), ("--toml", "x: x"), ("--yaml", "x: x")],
)
def test_a_value_that_the_format_cannot_hold_is_named(flag, value):
    if flag == "--yaml":
        pytest.importorskip("yaml")
    assert "services.web.port" in refused(flag, "-E", f"{{ services.web.port = {value}; }}")


def test_a_set_that_holds_itself_fails_at_its_first_turn():
    assert printed("--json", "-E", "let s = { }; in [ s s ]") == "[{},{}]\n"
    text = refused("--json", "-E", "let s = { a.b = s; }; in s")
    assert "attribute path 'a.b'\n" in text and "stack overflow" in text


def test_output_replaces_the_file_in_one_step_and_keeps_its_mode(tmp_path):
    file = tmp_path / "out.json"
    file.write_text("old")
    file.chmod(0o640)
    with file.open() as reader:
        assert nixpoly("--json", "-E", "[ 1 ]", "--output", file) == (0, "", "")
        assert reader.read() == "old"
    assert file.read_text() == "[1]\n"
    assert file.stat().st_mode & 0o777 == 0o640
    assert os.listdir(tmp_path) == ["out.json"]


def test_output_keeps_the_old_file_after_an_error(tmp_path):
    (tmp_path / "out").write_text("old")
    assert "second" in refused("-E", "1", 'throw "second"', "-o", "out", cwd=tmp_path)
    assert (tmp_path / "out").read_text() == "old"
    assert os.listdir(tmp_path) == ["out"]


def test_output_writes_through_a_link(tmp_path):
    (tmp_path / "link").symlink_to("target")
    printed("-E", "1", "-o", "link", cwd=tmp_path)
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "target").read_text() == "1\n"


def test_output_is_invisible_to_the_evaluation(tmp_path):
    printed("-E", "builtins.readDir ./.", "-o", "out", cwd=tmp_path)
    assert (tmp_path / "out").read_text() == "{ }\n"


@pytest.mark.parametrize("name", ["absent/out", ".", ""])
def test_an_impossible_output_fails_before_evaluating(tmp_path, name):
    assert refused("-E", "abort 1", "-o", name, cwd=tmp_path).startswith("error: cannot write")
