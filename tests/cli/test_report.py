"""How errors and warnings are laid out, as text and as JSON."""

import json

import pytest
from command import nixpoly, refused

from nixpoly.cli import commands
from nixpoly.runtime.diagnostics.report import render_error, render_warning
from nixpoly.runtime.errors import NixError, StackOverflowError, within
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.text import from_host, to_host

SOURCE = Source("one\ntwo three\nfour\n", "/f.nix")
TRUNCATED = "(stack trace truncated; use '--show-trace' to show the full, detailed trace)"


def traced(error, frames):
    for text, offset in reversed(frames):
        within(error, text, None if offset is None else Position(SOURCE, offset))
    return error


def at(text, marker):
    """The lines of the excerpt of an error at `marker`."""
    source = Source(from_host(text))
    error = NixError("bad", Position(source, source.text.index(marker)))
    return [line.partition("| ")[2] for line in to_host(render_error(error)).split("\n")[2:]]


def test_the_whole_layout():
    error = NixError("bad\nnews", Position(SOURCE, 8), suggestions=["a", "b", "c"])
    assert to_host(render_error(traced(error, [("while a", 0), ("while b", None)]))) == (
        "error:\n"
        "       … while a\n"
        "         at /f.nix:1:1:\n"
        "            1| one\n"
        "             | ^\n"
        "            2| two three\n"
        "\n"
        "       … while b\n"
        "\n"
        "       error: bad\n"
        "       news\n"
        "       at /f.nix:2:5:\n"
        "            1| one\n"
        "            2| two three\n"
        "             |     ^\n"
        "            3| four\n"
        "       Did you mean one of a, b or c?"
    )


def test_warnings():
    assert render_warning("a\nb") == "warning: a\nb"
    assert render_warning("a", Position(SOURCE, 0)).startswith(
        "warning: a\n         at /f.nix:1:1:"
    )
    assert render_warning("a\nb", from_code=True) == f"evaluation warning: a\n{' ' * 20}b"


def test_colour_is_only_decoration():
    error = traced(NixError("bad", Position(SOURCE, 8), suggestions=["a"]), [("while a", 0)])
    coloured = render_error(error, colour=True)
    assert coloured.startswith("\x1b[31;1merror:\x1b[0m")
    for code in ("31;1", "34;1", "35;1", "0"):
        coloured = coloured.replace(f"\x1b[{code}m", "")
    assert coloured == render_error(error)


def test_nix_code_can_colour_a_message_but_not_drive_the_terminal():
    error = NixError("\x1b[1mbold\x1b[2J\x1b]0;title\a")
    assert render_error(error) == "error: bold"
    assert render_error(error, colour=True).endswith(" \x1b[1mbold")


@pytest.mark.parametrize(("line", "column"), [("\tx !", 6), ('"é" !', 4), ('"日本" !', 7)])
def test_the_caret_stands_under_its_character(line, column):
    assert at(line, "!")[1] == " " * column + "^"


def test_a_huge_line_shows_a_window():
    previous, line, caret = at("a" * 10**6 + "\r\n" + "é" * 10**6 + "!" + "é" * 10**6, "!")
    assert len(previous) < 200
    assert set(line) == set("…é!")
    assert line.index("!") == caret.index("^") < 200


def test_a_short_trace_leaves_out_calls_and_keeps_context():
    expression = """
      let f = x: builtins.addErrorContext "deep context" (throw "bad");
      in builtins.head [ (builtins.length (builtins.tail (f 1))) ]
    """
    short, whole = refused("-E", expression), refused("--show-trace", "-E", expression)
    assert TRUNCATED in short and TRUNCATED not in whole
    assert "… while calling 'f'" not in short and "… while calling 'f'" in whole
    assert "… deep context" in short and "… deep context" in whole


@pytest.mark.parametrize("show_trace", [False, True])
def test_a_stack_overflow_shows_its_cycle_once(show_trace):
    cycle = [("while calling 'f'", 0), ("while calling 'g'", 4), ("while calling 'h'", 8)]
    error = traced(StackOverflowError("stack overflow"), [("while starting", 14), *cycle * 5_000])
    text = render_error(error, show_trace=show_trace)
    assert [text.count(frame) for frame, _ in cycle] == [1, 1, 1]
    assert "(14997 duplicate frames omitted)" in text


def test_a_few_duplicates_are_shown_again():
    error = traced(NixError("bad"), [("again", None)] * 6)
    assert render_error(error, show_trace=True).count("again") == 6


@pytest.mark.parametrize("flags", [[], ["--json"], ["--xml"], ["--show-trace"]])
def test_the_attribute_path_that_was_being_printed(flags):
    expression = 'let s.x = throw "bad"; in { top."a.b".c = [ 1 { d = s.x; } ]; }'
    text = refused(*flags, "-E", expression, "-A", "top")
    assert "… while printing the attribute path 'top.\"a.b\".c.1.d'\n" in text


def test_errors_and_warnings_as_json(tmp_path):
    (tmp_path / "f.nix").write_text(
        'builtins.trace "t" (builtins.warn "w\\nx" {\n  a.b = { port = 1; }.prot;\n})'
    )
    outcome = nixpoly("--error-format", "json", tmp_path / "f.nix")
    trace, warning, error = map(json.loads, outcome.err.splitlines())
    assert outcome.status == 1
    assert trace == {"level": "trace", "message": "t"}
    assert warning == {"level": "warning", "message": "w\nx"}
    assert (error["kind"], error["message"]) == ("missing-attribute", "attribute 'prot' missing")
    assert (error["file"], error["line"], error["column"]) == (str(tmp_path / "f.nix"), 2, 9)
    assert (error["suggestions"], error["attribute"]) == (["port"], "a.b")
    assert "2|   a.b = { port = 1; }.prot;" in error["excerpt"]
    assert error["trace"][-1]["line"] == 2


def test_json_errors_hold_only_text_and_cover_usage():
    assert json.loads(refused("--error-format=json", stdin=b'throw "\xff"'))["message"] == "\ufffd"
    assert json.loads(refused("--error-format=json", "--nonsense"))["kind"] == "usage"


def test_a_stray_exception_is_reported_as_a_bug(monkeypatch):
    monkeypatch.setattr(commands, "_render", lambda value, options: 1 / 0)
    status, _, text = nixpoly("-E", "1")
    assert status == 1
    assert "ZeroDivisionError" in text and "a bug in nixpoly" in text
    assert "Traceback" not in text
    assert "Traceback" in nixpoly("--traceback", "-E", "1").err
    assert "Traceback" in nixpoly("-E", "1", env={"NIXPOLY_TRACEBACK": "1"}).err
