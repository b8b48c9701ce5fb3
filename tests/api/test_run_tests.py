"""The Python API: `run_tests`, and the plugin for pytest."""

import subprocess
import sys

import pytest
from command import child_environment
from support import on_cpython

import nixpoly
from nixpoly import Evaluator, TestResult, run_tests

SUITE = """{ port ? 80 }: {
  group.testRight = { expr = port; expected = 80; };
  testBroken = { expr = throw "no"; expected = 1; };
  testError = { expr = { }.a; expectedError.msg = "missing"; };
  testWrong = { expr = [ port ]; expected = [ 81 ]; };
}"""


def test_results(tmp_path):
    (tmp_path / "t.nix").write_text(SUITE)
    right, broken, error, wrong = results = run_tests(Evaluator().eval_file(tmp_path / "t.nix"))
    assert all(type(result) is TestResult for result in results)
    assert (right.name, right.passed, right.message, error.passed) == (
        "group.testRight",
        True,
        "",
        True,
    )
    assert (broken.passed, broken.error.kind) == (False, "throw")
    assert (wrong.passed, wrong.error, wrong.message) == (False, None, "0: expected 81, got 80")
    assert (wrong.file, wrong.line) == (str(tmp_path / "t.nix"), 5)


def test_python_data_and_what_is_no_suite():
    assert [each.passed for each in run_tests({"testA": {"expr": 1, "expected": 1}})] == [True]
    assert run_tests({}) == []
    with pytest.raises(nixpoly.NixTypeError, match="a set of tests but found a string"):
        run_tests("tests.nix")


def test_limits_hold_for_each_test():
    endless = "let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in f 100"
    suite = f"let test = expr: {{ inherit expr; expected = 1; }}; in {{ testA = test ({endless});"
    suite += " testB = test 1; }"
    slow, quick = run_tests(Evaluator(time_limit=1).eval(suite))
    assert (slow.error.kind, quick.passed) == ("time-limit", True)


def test_a_callbacks_exception_comes_back_as_itself():
    nix = Evaluator(builtins={"fail": lambda _: 1 / 0})
    with pytest.raises(ZeroDivisionError):
        run_tests(nix.eval("{ testA = { expr = builtins.fail 1; expected = 1; }; }"))


def run_pytest(folder, *arguments, **environment):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-v", *arguments]
    environment = child_environment(**environment)
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@on_cpython
def test_the_plugin(tmp_path):
    (tmp_path / "test_site.nix").write_text(SUITE)
    (tmp_path / "test_syntax.nix").write_text("{ testA = ; }")
    (tmp_path / "helper.nix").write_text(
        '{ testPipe = { expr = 1 |> toString; expected = "1"; }; }'
    )
    assert run_pytest(tmp_path).returncode == pytest.ExitCode.NO_TESTS_COLLECTED

    plugin = ("-p", "nixpoly.pytest_plugin")
    shown = run_pytest(tmp_path, *plugin).stdout
    assert "test_site.nix::testError PASSED" in shown
    assert "0: expected 81, got 80\nat " in shown and "syntax error" in shown
    assert "3 failed, 2 passed" in shown
    assert ".py" not in shown.partition("FAILURES")[2]
    assert "1 passed" in run_pytest(tmp_path, *plugin, "test_site.nix::testError").stdout
    features = "experimental-features = pipe-operators"
    assert "1 passed" in run_pytest(tmp_path, *plugin, "helper.nix", NIX_CONFIG=features).stdout
