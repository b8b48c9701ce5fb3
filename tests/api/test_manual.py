"""The Python example and the examples in the manual do what they say."""

import doctest
import runpy
import sys

import pytest
from support import ROOT


def run_example(monkeypatch, stage):
    program = str(ROOT / "examples" / "python" / "render_nginx.py")
    monkeypatch.setattr(sys, "argv", [program, stage])
    runpy.run_path(program, run_name="__main__")


def test_the_example_writes_a_configuration(monkeypatch, capsys):
    run_example(monkeypatch, "production")
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == ["upstream web {", "  server 127.0.0.1:8000;"]
    assert "  server 127.0.0.1:8012;" in lines
    assert "  server_name example.org;" in lines
    assert not any("mailer" in line for line in lines)


def test_the_example_reports_a_nix_error(monkeypatch):
    with pytest.raises(SystemExit, match=r"fleet\.nix:\d+: unknown stage 'qa'"):
        run_example(monkeypatch, "qa")


@pytest.mark.parametrize("page", ["python.md", "testing.md"])
def test_the_manual(page):
    manual = str(ROOT / "docs" / page)
    result = doctest.testfile(manual, module_relative=False, encoding="utf-8")
    assert result.attempted >= 3
    assert result.failed == 0
