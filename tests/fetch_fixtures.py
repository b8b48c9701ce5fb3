"""Fixtures for the tests that fetch. Such a test reaches no server but the one that it starts."""

import os
import shutil
import subprocess

import pytest
from reference import Nix
from sources import GIT_ENVIRONMENT, Repository, Server

from nixpoly.fetch.http import download

FORGE_HOSTS = (
    "forge.test",
    "git.forge.test",
    "github.com",
    "api.github.com",
    "codeload.github.com",
    "gitlab.com",
)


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
    monkeypatch.setattr(download, "FIRST_SECONDS", 0.001)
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


@pytest.fixture
def nix(tmp_path, tmp_path_factory, request):
    return Nix(tmp_path_factory.mktemp("nix"), tmp_path, request.node.name)
