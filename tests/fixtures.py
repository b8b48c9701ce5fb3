"""Fixtures for the tests that fetch. Such a test reaches no server but the one that it starts."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from sources import GIT_ENVIRONMENT, Repository, Server, as_json, value
from support import reference_nix

from nixpoly.fetch.http import retries

FORGE_HOSTS = ("forge.test", "github.com", "api.github.com", "codeload.github.com", "gitlab.com")


@pytest.fixture
def cache(tmp_path_factory, monkeypatch):
    """Gives a test a download cache of its own, and no proxy or Git settings of the user's."""
    home = tmp_path_factory.mktemp("home")
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    for name, text in GIT_ENVIRONMENT.items():
        monkeypatch.setenv(name, text)
    for name in ("NIXPOLY_CACHE_DIR", "XDG_CONFIG_HOME", "NIX_CONF_DIR"):
        monkeypatch.setenv(name, os.fspath(home))
    monkeypatch.setattr(retries, "FIRST_SECONDS", 0.001)
    return home / "downloads"


@pytest.fixture
def server(tmp_path):
    running = Server(tmp_path)
    yield running
    running.close()


@pytest.fixture
def repository(tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not on PATH")
    return lambda name, files: Repository(tmp_path / name, files)


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on PATH")
    path = tmp_path_factory.mktemp("tls") / "server.pem"
    names = ",".join(f"DNS:{host}" for host in FORGE_HOSTS)
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    arguments = ["-addext", f"subjectAltName={names}", "-keyout", path, "-out", path]
    subprocess.run([*command.split(), *arguments], check=True, capture_output=True)
    return path


@pytest.fixture
def forge(server, certificate, monkeypatch):
    """The loopback server, as the proxy that answers every HTTPS request itself."""
    server.secure(certificate)
    monkeypatch.setenv("https_proxy", server.url)
    monkeypatch.setenv("NIX_SSL_CERT_FILE", os.fspath(certificate))
    return server


class Nix:
    """C++ Nix, with a store of its own and no substituters or registry."""

    def __init__(self, folder):
        self.folder = folder
        self.instantiate = Path(reference_nix())

    def run(self, program, *arguments, features=(), stdin=None):
        settings = {
            "experimental-features": " ".join(["nix-command flakes fetch-closure", *features]),
            **dict.fromkeys(("substituters", "flake-registry", "build-users-group"), ""),
            "require-sigs": "false",
        }
        environment = {
            **os.environ,
            "HOME": os.fspath(self.folder),
            "XDG_CACHE_HOME": tempfile.mkdtemp(dir=self.folder),
            "NIX_REMOTE": f"local?root={self.folder}",
            "NIX_CONFIG": "\n".join(f"{name} = {text}" for name, text in settings.items()),
        }
        command = [self.instantiate.with_name(program), *arguments]
        return subprocess.run(command, env=environment, input=stdin, capture_output=True, text=True)

    def value(self, expr, features=()):
        flags = ("--eval", "--json", "--read-write-mode", "-E", as_json(expr))
        done = self.run("nix-instantiate", *flags, features=features)
        assert done.returncode == 0, done.stderr
        return json.loads(json.loads(done.stdout))

    def agrees(self, *exprs, features=()):
        """Insist on the same values as nixpoly's."""
        shown = "[" + " ".join(f"({as_json(expr)})" for expr in exprs) + "]"
        ours, theirs = value(shown, features=frozenset(features)), self.value(shown, features)
        for expr, our, their in zip(exprs, ours, theirs, strict=True):
            assert json.loads(our) == json.loads(their), expr


@pytest.fixture
def nix(tmp_path_factory):
    return Nix(tmp_path_factory.mktemp("nix"))
