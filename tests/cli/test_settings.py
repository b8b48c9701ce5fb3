"""Nix's settings, as flags and in `NIX_CONFIG`."""

import pytest
from command import printed, refused

from nixpoly.cli.configuration import configure
from nixpoly.cli.options import Options, parse_options


def settings(*flags):
    parse_options(flags, options := Options())
    return configure(options)


def test_each_setting_is_a_flag():
    given = settings(
        *("--tarball-ttl", "1K", "--no-warn-dirty", "--connect-timeout=5", "--http2"),
        *("--access-tokens", "a=b", "--extra-access-tokens", "c=d", "--log-lines", "3"),
    )
    assert (given.tarball_ttl, given.warn_dirty, given.connect_timeout) == (1024, False, 5)
    assert given.access_tokens == ("a=b", "c=d")
    assert "unrecognised flag" in refused("--no-tarball-ttl", "-E", "1")


def test_files_are_included(tmp_path):
    (tmp_path / "a").write_text("include b # comment\r\n!include none\n")
    (tmp_path / "b").write_text("system = from-b")
    env = {"NIX_CONFIG": f"system = first\ninclude {tmp_path}/a"}
    assert printed("-E", "builtins.currentSystem", env=env) == '"from-b"\n'
    (tmp_path / "b").write_text("include a")
    assert "includes itself" in refused("-E", "1", env=env)


@pytest.mark.parametrize(
    ("text", "message"), [("junk", "syntax error"), ("include none", "not found")]
)
def test_faults(text, message):
    assert message in refused("-E", "1", env={"NIX_CONFIG": text})
