"""The listing and the schema of a part of a system's options, and the names of their files."""

import pytest
from command import printed, refused
from jsonschema import Draft202012Validator
from modules import answer, write_system

OPTIONS = """{ options = {
  app.port = opt port;
  app.flags = opt (coercedTo (listOf str) escapeShellArgs str);
  other = opt int;
}; }"""


@pytest.fixture
def file(tmp_path):
    return write_system(tmp_path, declared=OPTIONS)


def errors(schema, data):
    return [each.message for each in Draft202012Validator(schema).iter_errors(data)]


def test_a_group_or_one_option_is_listed_alone(file):
    assert list(answer(file, "--list-options", "-A", "options.app")) == ["app.flags", "app.port"]
    assert list(answer(file, "--list-options", "-A", "options.other")) == ["other"]
    assert "expected a system" in refused("--list-options", "-E", "{ a.b = 1; }")


def test_the_schema_of_a_group_describes_its_members(file):
    schema = answer(file, "--json-schema", "-A", "options.app")
    assert errors(schema, {"port": 1}) == []
    assert len(errors(schema, {"port": "1", "other": 1})) == 2


def test_only_the_outside_of_a_coerced_value_is_checked(file):
    schema = answer(file, "--json-schema")
    assert errors(schema, {"app": {"flags": ["--port", 1]}}) == []
    assert errors(schema, {"app": {"flags": 1}}) != []


def test_a_misspelt_key_is_called_unexpected(file):
    (message,) = errors(answer(file, "--json-schema"), {"othr": 1})
    assert "'othr' was unexpected" in message


def test_files_are_named_from_the_projects_root(file, tmp_path):
    assert f"`{tmp_path}/declared.nix`" in printed(file, "--list-options")
    (tmp_path / ".git").mkdir()
    assert answer(file, "--list-options")["other"]["declarations"] == ["declared.nix"]
