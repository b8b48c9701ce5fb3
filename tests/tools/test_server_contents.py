"""The bill of materials and the files of the server in `bench/system`."""

import json

import pytest
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from support import ROOT, corpus

import nixpoly
from nixpoly.modules.snapshots import as_data
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Source
from nixpoly.tools.graph.bill import bill_of_materials
from nixpoly.tools.graph.system_files import system_file


class Server:
    def __init__(self):
        search = [f"nixpkgs={corpus('nixpkgs-slim')}", f"home-manager={corpus('home-manager')}"]
        self.nix = nixpoly.Evaluator(trusted=True, search_path=search)
        self.run = self.nix._interpreter.run
        self.bill = self.run(lambda: as_data(bill_of_materials(self.value)))

    def value(self):
        return self.nix._interpreter.evaluate(Source(f"import {ROOT}/bench/system"))

    def file(self, name):
        return self.run(lambda: system_file(self.value(), name))

    def ask(self, expression):
        return self.nix.eval(f"with import {ROOT}/bench/system; {expression}")


@pytest.fixture(scope="module")
def server():
    return Server()


def test_the_bill_is_valid_and_has_the_licences_of_the_packages(server):
    for start in range(10):  # The validator compares each item of a list with each other one.
        part = {name: server.bill[name][start::10] for name in ("components", "dependencies")}
        text = json.dumps(server.bill | part)
        assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(text) is None
    found = {each["bom-ref"]: each for each in server.bill["components"]}
    for package in ("pkgs.openssl", "pkgs.htop", "config.services.postgresql.package"):
        (licence,) = found[server.ask(f"{package}.drvPath")]["licenses"]
        assert licence["license"]["id"] == server.ask(f"{package}.meta.license.spdxId")
    packages = [each for each in found.values() if each["type"] == "application"]
    gaps = {
        it["value"] for each in packages for it in each["properties"] if "unknown" in it["name"]
    }
    # nixpkgs gives `systemtap-sdt` its own description with `//`.
    differing = "The values that share this derivation differ in 'meta.description'."
    assert len(packages) > 1000 and gaps == {"Its 'meta' has no licence.", differing}
    assert [each["name"] for each in packages if "differ in" in str(each)] == ["systemtap"]


def test_each_file_with_a_text_is_shown_exactly(server):
    texts = server.ask("""pkgs.lib.mapAttrs' (_: it: { name = it.target; value = it.text; })
      (pkgs.lib.filterAttrs (_: it: it.enable && it.text != null) config.environment.etc)""")
    assert len(texts) > 30
    for name, text in texts.items():
        shown = server.file(f"/etc/{name}")
        assert (as_data(shown.text), shown.doubts) == (text, [])


@pytest.mark.parametrize(
    ("name", "part", "is_exact"),
    [
        ("/etc/ssh/sshd_config", "PasswordAuthentication no\n", True),
        ("/etc/hosts", "127.0.0.2 server0\n", True),
        ("nginx.service", "ExecStart=", True),
        ("postgresql.conf", "port = 5432", True),
        ("~alice/.inputrc", (ROOT / "bench/system/inputrc").read_text(), True),
        ("/home/alice/.bashrc", "HISTSIZE", False),
        ("nginx.conf", "root /srv/www0;", False),
        ("/etc/sudoers", "%wheel", False),
        ("/etc/tmpfiles.d/00-nixos.conf", "/var/empty", False),
        ("/etc/systemd/generator-environment.json", '"PATH"', False),
    ],
)
def test_generated_files(server, name, part, is_exact):
    shown = server.file(name)
    assert part in shown.text and (not shown.doubts) == is_exact


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("dbus.socket", "fits several files:\n  /etc/systemd/user/dbus.socket\n"),
        ("/etc/ssh", "/etc/ssh/sshd_config"),
        ("/etc/mtab", "a link to '/proc/mounts'"),
        ("/etc/services", "runs no builder"),
        ("/etc/missing", "no file"),
    ],
)
def test_what_is_not_one_text(server, name, message):
    with pytest.raises(NixError) as caught:
        server.file(name)
    assert message in caught.value.message


def test_nix_code_never_reads_a_preview(server):
    server.file("/etc/sudoers")
    with pytest.raises(NixError, match="cannot build"):
        server.ask("builtins.readFile config.environment.etc.sudoers.source")
