"""The command in a real pseudo-terminal: the REPL's editor, colour and progress.

CPython drives the terminal, for itself and, as a slow test, for `build/bin/graalpy`.
"""

import os
import sys

import pytest
from command import ROOT, child_environment

if sys.implementation.name != "cpython":
    pytest.skip("only for CPython: pexpect needs to fork", allow_module_level=True)
pexpect = pytest.importorskip("pexpect")

GRAALPY = ROOT / "build/bin/graalpy"
ENDLESS = "let f = n: if n == 0 then 1 else f (n - 1) + f (n - 1); in f 100"
UP = "\x1b[A"


def spawn(*arguments, python=sys.executable, **env):
    # pexpect is no terminal emulator, and would never say where the cursor is.
    env = child_environment(**{"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", **env})
    command = ["-m", "nixpoly", *arguments]
    return pexpect.spawn(str(python), command, env=env, encoding="utf-8", timeout=120)


def enter(repl, keys, answer=None):
    repl.send(keys + "\r")
    if answer is not None:
        repl.expect_exact(answer)
    repl.expect_exact("\x1b[?2004h")  # The editor starts again.


def leave(repl):
    repl.sendeof()
    repl.expect(pexpect.EOF)
    repl.close()
    assert repl.exitstatus == 0


@pytest.mark.parametrize("python", [sys.executable, GRAALPY], ids=["cpython", "graalpy"])
def test_a_session(python, tmp_path):
    if python == GRAALPY and not (GRAALPY.exists() and os.environ.get("NIXPOLY_SLOW_TESTS")):
        pytest.skip("slow: set NIXPOLY_SLOW_TESTS=1, and run `make graalpy`")
    with spawn("--repl", python=python, NIXPOLY_CACHE_DIR=str(tmp_path)) as repl:
        repl.expect_exact("nix-repl>")
        enter(repl, "server = {\rportNumber = 8000 + 80;\r}")
        repl.send("serv\t")
        repl.expect_exact("er")
        repl.send(".po\t")
        repl.expect_exact("rtNumber")
        enter(repl, "", "\x1b[36;1m8080")
        enter(repl, UP + " + 1", "8081")

        repl.send('"highlighted"')
        repl.expect(r"\x1b\[0;35m")
        repl.sendintr()
        repl.expect_exact("\x1b[?2004h")

        repl.send(f"builtins.trace (40 + 2) ({ENDLESS})\r")
        repl.expect_exact("trace: 42")
        repl.sendintr()
        repl.expect_exact("interrupted by the user")
        repl.expect_exact("\x1b[?2004h")
        enter(repl, "server.portNumber * 2", "16160")
        leave(repl)
    assert "+server.portNumber + 1" in (tmp_path / "repl/history").read_text()


def test_history_outlives_the_session(tmp_path):
    for keys in ("6 * 7", UP):
        with spawn("--repl", NIXPOLY_CACHE_DIR=str(tmp_path)) as repl:
            repl.expect_exact("nix-repl>")
            repl.delaybeforesend = 0.5  # The editor reads the file after it has drawn the prompt.
            enter(repl, keys, "m42")
            leave(repl)


def test_the_debugger_completes_its_own_commands(tmp_path):
    program = "builtins.break 6 * 7"
    with spawn("--debugger", "-E", program, NIXPOLY_CACHE_DIR=str(tmp_path)) as repl:
        repl.expect_exact("nix-repl>")
        repl.send(":cont\t")
        repl.expect_exact("inue")
        repl.send("\r")
        repl.expect_exact("42\r\n")


def test_a_terminal_that_cannot_edit_gets_plain_prompts():
    with spawn("--repl", TERM="dumb") as repl:
        repl.expect_exact("nix-repl> ")
        repl.sendline("[ (6 *\n7) ]")
        repl.expect_exact("[ 42 ]\r\n\r\nnix-repl> ")
        leave(repl)


def test_errors_are_coloured_unless_that_is_refused():
    with spawn("-E", "x") as coloured, spawn("-E", "x", NO_COLOR="1") as plain:
        assert coloured.read().startswith("\x1b[31;1merror:\x1b[0m undefined variable 'x'")
        assert "\x1b" not in plain.read()


def test_each_shows_progress():
    with spawn("--each", "-E", '{ a = throw "no"; b = 2; }') as run:
        shown = run.read()
    assert "[1/2, 1 failed] b" in shown
    assert '\r\x1b[K{"attr":"b","value":2}\r\n' in shown


TITLE = "builtins.fromJSON ''\"a\\u001b]0;title\\u0007\\bz\"''"


@pytest.mark.parametrize(
    "arguments",
    [
        ["--strict", "-E", f"{{ ${{{TITLE}}} = 1; }}"],
        ["--each", "-E", f"{{ ${{{TITLE}}} = 1; }}"],
        ["--test", "-E", f'{{ ${{"test" + {TITLE}}} = {{ expr = 1; expected = 2; }}; }}'],
    ],
)
def test_a_name_cannot_drive_the_terminal(arguments):
    with spawn(*arguments) as run:
        shown = run.read()
    assert "z" in shown
    assert not any(control in shown for control in ("\x1b]", "\a", "\b"))


def test_a_name_cannot_drive_the_terminal_of_the_repl():
    with spawn("--repl", TERM="dumb") as repl:
        repl.sendline(f"{{ ${{{TITLE}}} = 1; }}")
        repl.expect_exact('{ "a\\x08z" = 1; }')
        leave(repl)


def test_raw_output_is_not_filtered():
    with spawn("--raw", "-E", TITLE) as run:
        assert run.read() == "a\x1b]0;title\a\bz"
