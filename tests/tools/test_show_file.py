"""`--show-file` on a model-written system. `test_server_contents` has it on nixpkgs."""

import pytest
from command import nixpoly, refused

PRELUDE = r"""let
  run = name: buildCommand: more:
    derivation ({ inherit name buildCommand; system = "s"; builder = "b"; } // more);
  unit = name: text: {
    unit = run "unit" ''
      name=${name}
      mkdir -p "$out/$(dirname -- "$name")"
      mv "$textPath" "$out/$name"
    '' { inherit text; };
  };
  raw = builtins.toFile "Rawfile" "raw";
  etc = builtins.mapAttrs (target: source: { inherit target source; }) {
    tidy = "${run "tidy" "cp --no-preserve=mode ${raw} $out/f\nfmt $out/f" { }}/f";
    count = run "count" "wc <${raw} >$out" { };
  };
  config.environment = { inherit etc; };
  config.systemd.units = {
    "own.service" = unit "own.service" "${builtins.toFile "own.conf" "own"}";
    "reset.service" = unit "reset.service" "reset";
    "bare.service" = unit "bare.service" "bare";
    "added.service" = unit "added.service" "added";
    "own.timer" = unit "own.timer" "timer";
    "over.service" = unit "over.service" "over" // { overrideStrategy = "asDropin"; };
    "off.service".enable = false;
  };
  config.systemd.services = {
    own.serviceConfig.ExecStart = "a";
    reset.serviceConfig.ExecStart = [ "" "a" ];
    bare.serviceConfig = { };
    added.serviceConfig.ExecStart = "${etc.count.source}/bin/a";
  };
  config.systemd.packages = [ etc.count.source ];
  config.system.build.toplevel = run "system" "" {
    parts = [ etc.tidy.source config.systemd.units."own.service".unit ];
  };
  system = { _type = "configuration"; inherit config; options._module = { }; };
in """


def shown(name, subject="system"):
    outcome = nixpoly("-E", PRELUDE + subject, "--show-file", name)
    assert outcome.status == 0, outcome.err
    return outcome.out, outcome.err


def failure(name, subject="system"):
    return refused("-E", PRELUDE + subject, "--show-file", name)


def test_a_text_that_a_build_copies_is_shown_with_a_warning():
    text, warning = shown("/etc/tidy")
    assert text == "raw" and "-Rawfile', which a build copies" in warning


def test_a_text_that_a_build_only_reads_is_named():
    assert "-Rawfile" in failure("/etc/count")


def test_a_bare_name_says_if_it_is_only_an_input():
    text, warning = shown("Rawfile")
    assert text == "raw" and "-Rawfile', which may be only an input of a build" in warning
    assert shown("own.conf") == ("own", "")


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("/etc/systemd/system/reset.service", "resets 'ExecStart', so this is probably only the"),
        ("reset.service.d/overrides.conf", "resets 'ExecStart'"),
        ("bare.service", "sets no 'ExecStart'"),
        ("over.service", "this is only the drop-in 'over.service.d/overrides.conf', over"),
        ("added.service", "if systemd or one of"),
        ("own.timer", "if systemd or one of 'systemd.packages' has a 'own.timer' too"),
    ],
)
def test_a_unit_that_may_be_a_drop_in_says_so(name, note):
    assert note in shown(name)[1]


def test_a_service_with_its_own_command_is_whole():
    assert shown("own.service")[1] == ""


@pytest.mark.parametrize("name", ["off.service", "/etc/systemd/system/off.service"])
def test_a_disabled_unit_is_masked(name):
    assert "is masked" in failure(name)


def test_a_derivation_has_no_installed_files():
    assert "select the system" in failure("/etc/tidy", "config.system.build.toplevel")


def test_a_config_stands_for_its_system_or_home():
    home = """{ obsolete = builtins.trace "obsolete" 1; home = {
      homeDirectory = "/home/bob"; activationPackage = run "home" "" { };
      file.a = { target = ".config/a"; source = raw; }; }; }"""
    assert shown(".config/a", home) == ("raw", "")
    assert shown("own.conf", "config") == ("own", "")
