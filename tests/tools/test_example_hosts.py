"""`--check` on real NixOS, as the manual shows it."""

import re

from command import nixpoly
from example_hosts import check_out, replace
from support import ROOT


def test_the_manuals_report_is_real(tmp_path):
    folder = check_out(tmp_path)
    replace(folder / "hosts/db.nix", "ensureDatabases", "ensureDatabase")
    replace(folder / "hosts/db.nix", '"/var/lib/postgresql" ', "")
    manual = (ROOT / "docs/options.md").read_text(encoding="utf-8")
    command, shown = re.search(r"```text\n\$ nixpoly (.*?)\n(.*?)```", manual, re.DOTALL).groups()
    outcome = nixpoly(*command.split(), cwd=folder)
    assert outcome.status == 1
    assert outcome.out + outcome.err.splitlines(keepends=True)[-1] == shown
