"""`--check` on real NixOS, as the manual shows it."""

from command import nixpoly
from example_hosts import check_out, replace
from manual import blocks_in, commands_in, page
from support import ROOT

GUIDE = page("how-to/ci")


def test_the_guide_quotes_the_script():
    assert blocks_in(GUIDE, "sh")[1] in (ROOT / "examples/hosts/ci.sh").read_text()


def test_the_manuals_report_is_real(tmp_path):
    folder = check_out(tmp_path)
    replace(folder / "hosts/db.nix", "ensureDatabases", "ensureDatabase")
    replace(folder / "hosts/db.nix", '"/var/lib/postgresql" ', "")
    command, shown = commands_in(GUIDE)[-1]
    outcome = nixpoly(*command.split()[1:], cwd=folder)
    assert outcome.status == 1
    assert outcome.out + outcome.err.splitlines(keepends=True)[-1] == shown
