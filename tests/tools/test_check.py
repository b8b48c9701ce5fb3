"""`--check` reports every reason why a system would not build, each at the user's own line."""

import json
import random

import pytest
from command import nixpoly, printed, refused
from modules import RELEASES, marked_line, write_system
from support import corpus

from nixpoly import Evaluator
from nixpoly.api.documents import with_evaluator
from nixpoly.modules.checking import check_host
from nixpoly.modules.finding import Host
from nixpoly.modules.snapshots import as_data
from nixpoly.runtime.values import delay
from nixpoly.tools.explaining.check_report import verdict_fields

OPTIONS = """{
  options = {
    port = mkOption { type = port; default = 8080; };
    ssl = mkOption { type = bool; default = false; };
    certificate = opt str;
    unused = mkOption { type = int; default = 0; };
    packages = mkOption { type = listOf package; default = [ ]; };
    files = mkOption { type = listOf path; default = [ ]; };
    app.name = mkOption { type = str; default = "app"; };
    people = mkOption {
      default = { };
      type = attrsOf (submodule { options = { shell = opt str; room = opt int; }; });
    };
    mounts = mkOption { type = listOf (submodule { options.path = opt str; }); default = [ ]; };
    assertions = mkOption { type = listOf unspecified; default = [ ]; };
    warnings = mkOption { type = listOf str; default = [ ]; };
    system.build.toplevel = opt package;
  };
  imports = [ (mkRenamedOptionModule [ "listen" ] [ "port" ]) ];
  config.assertions = let low = config.port < 1024; in [
    { assertion = !low; message = "The port is privileged."; } # assertion
  ];
  config.system.build.toplevel = let failed = filter (a: !a.assertion) config.assertions; in
    throwIf (failed != [ ]) (concatMapStrings (a: "\\n- " + a.message) failed)
    showWarnings config.warnings (
    derivation {
      name = "system"; system = "x86_64-linux"; builder = "x";
      inherit (config) port packages files;
      text = builtins.toJSON [ config.app config.people config.mounts ];
      key = optionalString config.ssl config.certificate;
    });
}"""
PACKAGE = 'derivation { name = "a"; system = "x86_64-linux"; builder = "x"; }'


def checked(file, *more):
    outcome = nixpoly("--check", "--json", file, *more)
    systems = json.loads(outcome.out)["systems"]
    assert outcome.status == (0 if all(each["ok"] for each in systems) else 1)
    return systems


def faults_of(folder, host, release=RELEASES[0]):
    (system,) = checked(write_system(folder, release=release, options=OPTIONS, host=host))
    return system["faults"]


def test_a_good_system_has_its_path(tmp_path):
    file = write_system(tmp_path, options=OPTIONS, host="{ port = 2000; }")
    path = printed(file, "--raw", "-A", "config.system.build.toplevel.drvPath")
    assert checked(file) == [{"name": "", "ok": True, "drvPath": path, "faults": [], "notes": []}]


MISTAKES = {
    "prot = 1;": "The option `prot' does not exist",
    "app.nmae = 1;": "The option `app.nmae' does not exist",
    'port = "80";': "is not of type `16 bit unsigned integer",
    "port = 80;": "The port is privileged.",
    'listen = "80";': "is not of type `16 bit unsigned integer",
    "port = mkIf 1 2000;": "mkIf",
    "app = true;": "`app' is a group of options",
    "app.name = config.app.name;": "infinite recursion",
    'app.name = throw "no name";': "no name",
    "packages = with { }; [ hotp ];": "undefined variable 'hotp'",
    "files = [ ./missing.txt ];": "does not exist",
    "imports = [ ./missing.nix ];": "does not exist",
    "packages = [ 5 ];": "is not of type `package'",
    f"packages = [ ({PACKAGE} // {{ outPath = abort ''broken''; }}) ];": "broken",
    'people.ann = { shell = "sh"; room = 1; shel = 1; };': "`people.ann.shel' does not exist",
    "people.ann = _: { shell = 1; room = 1; };": "`people.ann.shell' is not of type",
    'people.ann.shell = "sh";': "`people.ann.room' ",
    'mounts = [ { path = "/"; } { path = "/a"; pth = 1; } ];': "entry 2]\".pth' does not exist",
}


@pytest.mark.parametrize("release", RELEASES[::2])
@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_one_error_at_its_line(tmp_path, line, release):
    faults = faults_of(tmp_path, f"{{\n  unused = 1;\n  {line}\n}}", release)
    (error,) = [each for each in faults if each["level"] == "error"]
    assert MISTAKES[line] in error["message"]
    assert (error["file"], error["line"]) == (str(tmp_path / "host.nix"), 3)


def test_show_trace_says_how_an_error_was_reached(tmp_path):
    file = write_system(tmp_path, options=OPTIONS, host="{ ssl = true; }")
    assert "certificate" not in nixpoly("--check", file).err
    traces = nixpoly("--check", "--show-trace", file).err
    assert "while evaluating derivation 'system'" in traces
    assert "The option `certificate'" in traces


def test_one_mistake_hides_no_other(tmp_path):
    faults = faults_of(
        tmp_path,
        """{
          prot = 1;
          port = 80;
          app.name = 1;
          packages = [ (throw "first")
            (throw "second") ];
          people.ann = { shell = "sh"; room = 1;
            shel = 1;
            rom = 1; };
        }""",
    )
    assert sorted(each["line"] for each in faults) == [2, 3, 4, 5, 6, 8, 9]
    assert next(each for each in faults if each["line"] == 2)["suggestions"] == ["port"]


def test_an_error_is_placed_where_it_arises_and_not_where_it_is_read(tmp_path):
    (fault,) = faults_of(tmp_path, '{\napp.name = toString config.port;\nport = "x";\n}')
    assert (fault["line"], fault["option"]) == (3, "port")


def test_a_conflict_has_all_its_places(tmp_path):
    file = write_system(tmp_path, options=OPTIONS, a="{ port = 2000; }", b="{\nport = 3000; }")
    (fault,) = checked(file)[0]["faults"]
    places = {(each["file"], each["line"]) for each in [fault, *fault["related"]]}
    assert places == {(str(tmp_path / "a.nix"), 1), (str(tmp_path / "b.nix"), 2)}


def test_an_assertion_of_the_users_is_a_place_too(tmp_path):
    (fault,) = faults_of(tmp_path, "{ port = 80; }")
    assert (fault["kind"], fault["option"]) == ("assertion", "port")
    assert fault["related"][-1]["line"] == marked_line(tmp_path / "options.nix", "assertion")


def test_warnings_do_not_fail_and_are_shown_once(tmp_path):
    file = write_system(
        tmp_path, options=OPTIONS, host='{\nlisten = 2000;\napp.name = warn "old\\nname" "a"; }'
    )
    (system,) = checked(file)
    renamed, logged = system["faults"]
    assert system["ok"] and "has been renamed" in renamed["message"] and renamed["line"] == 2
    assert (logged["level"], logged["message"]) == ("warning", "old\nname")
    assert nixpoly("--check", file).err == ""


def test_a_definition_that_the_build_does_not_use_is_only_a_warning(tmp_path):
    (system,) = checked(write_system(tmp_path, options=OPTIONS, host='{ unused = "x"; }'))
    assert system["ok"] and [each["level"] for each in system["faults"]] == ["warning"]


def test_without_a_product_every_option_that_has_a_value_counts(tmp_path):
    options = """{ options = { unset = opt int; a = opt int;
      b = mkOption { type = int; default = "text"; };
      c = mkOption { type = types.innt; };
      d = mkOption { default.inner = [ (throw "deep") ]; }; }; }"""
    (system,) = checked(write_system(tmp_path, options=options))
    assert sorted((each["option"], each["line"]) for each in system["faults"]) == [
        ("b", 2),
        ("c", 3),
        ("d", 4),
    ]


def test_every_system_of_a_set_is_checked(tmp_path):
    write_system(tmp_path, "good", options=OPTIONS, a="{ }")
    write_system(tmp_path, "bad", options=OPTIONS, b="{ prot = 1; }")
    write_system(tmp_path, "broken", options=OPTIONS, c="{\n a = ; }")
    (tmp_path / ".git").mkdir()
    (tmp_path / "all.nix").write_text(
        "{ nixosConfigurations = { a = import ./good.nix; b = import ./bad.nix; };"
        " homeConfigurations.c = import ./broken.nix; }"
    )
    found = [
        (each["name"], [(fault["file"], fault["line"]) for fault in each["faults"]])
        for each in checked(tmp_path / "all.nix")
    ]
    assert found == [
        ("nixosConfigurations.a", []),
        ("nixosConfigurations.b", [("b.nix", 1)]),
        ("homeConfigurations.c", [("c.nix", 2)]),
    ]
    outcome = nixpoly("--check", tmp_path / "all.nix")
    assert "nixosConfigurations.a evaluates." in outcome.out and "at b.nix:1:" in outcome.out
    assert outcome.err == "error: 2 of 3 systems would not build\n"


def test_nested_systems_are_checked_or_said_not_to_be(tmp_path):
    write_system(tmp_path, "good", options=OPTIONS, a="{ }")
    write_system(tmp_path, "bad", options=OPTIONS, b="{ prot = 1; }")
    file = tmp_path / "all.nix"
    file.write_text(
        "let s = import ./good.nix; all = { a = s; lab.b = import ./bad.nix; lab.c.d = s;"
        " lab.all = all; list = [ s ]; pkgs = { callPackage = 1; inherit s; };"
        ' data = { x = 1; y = throw "y"; }; }; in all'
    )
    found = [(each["name"], each["ok"]) for each in checked(file)]
    assert found == [("a", True), ("lab.b", False), ("lab.c.d", True)]
    assert "No system was looked for in: data.y, list, pkgs.\n" in nixpoly("--check", file).out
    file.write_text("{ nixosConfigurations.a = import ./good.nix; packages = 1; lab = 1; }")
    notes = json.loads(printed("--check", "--json", file))["notes"]
    assert notes == ["No system was looked for in: lab."]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_fails_each_system_that_needs_the_file(tmp_path, encoding):
    write_system(tmp_path, "good", options=OPTIONS, a="{ }")
    bad = write_system(tmp_path, "bad", options=OPTIONS, b="{ port = import ./port.nix; }")
    (tmp_path / "port.nix").write_text("2000", encoding=encoding)
    file = tmp_path / "all.nix"
    file.write_text("{ a = import ./bad.nix; b = import ./good.nix; c = import ./bad.nix; }")
    a, b, c = checked(file)
    assert (a["ok"], b["ok"], c["faults"]) == (False, True, a["faults"])
    (fault,) = a["faults"]
    assert "byte-order mark" in fault["message"] and fault["file"] == str(tmp_path / "port.nix")
    assert printed(bad, "-A", "config.port") == "2000\n"
    assert f"byte-order mark: {tmp_path}/port.nix." in printed("--diff", bad, bad)


@pytest.mark.parametrize(
    "other", ["port = 80;", 'assertions = [ { assertion = false; message = "not"; } ];']
)
def test_a_missing_file_is_not_hidden_by_another_error(tmp_path, other):
    faults = faults_of(tmp_path, f"{{ {other}\nfiles = [ ./missing.txt /run/no-such-secret ]; }}")
    assert sorted(each["line"] for each in faults) == [1, 2]
    assert any("missing.txt' does not exist" in each["message"] for each in faults)


@pytest.mark.parametrize("line", ["port = inputs.port;", "imports = [ inputs.module ];"])
def test_a_missing_argument_has_a_hint(tmp_path, line):
    (fault,) = faults_of(tmp_path, f"{{ imports = [ ({{ inputs, ... }}: {{ {line} }}) ]; }}")
    assert "'inputs'" in fault["hint"] and "specialArgs" in fault["hint"]
    assert faults_of(tmp_path, "{ port = { }.inputs; }")[0]["hint"] is None


def test_a_host_that_throws_is_not_taken_for_the_one_before(tmp_path):
    write_system(tmp_path, options=OPTIONS, host="{ prot = 1; }")
    (tmp_path / "all.nix").write_text('{ a = import ./system.nix; b = throw "not yet"; }')
    assert [each["message"] for each in checked(tmp_path / "all.nix")[1]["faults"]] == ["not yet"]


def test_a_failure_is_never_answered_from_the_cache_as_a_success(tmp_path):
    file = write_system(tmp_path, options=OPTIONS, host="{ prot = 1; }")
    assert [nixpoly("--check", "--eval-cache", file).status for _ in range(2)] == [1, 1]


def test_a_system_that_checks_itself_is_opened_all_the_same(tmp_path):
    """A standalone home of home-manager is like this."""
    write_system(tmp_path, options=OPTIONS, host="{\nport = 80;\napp.name = 1; }")
    (tmp_path / "home.nix").write_text(
        f"let s = import ./system.nix; lib = import {corpus('nixpkgs.lib')}/lib;"
        " in lib.asserts.checkAssertWarn s.config.assertions [ ] s"
    )
    (system,) = checked(tmp_path / "home.nix")
    assert sorted(each["line"] for each in system["faults"]) == [2, 3]


@pytest.mark.parametrize("value", ["1", "{ }", "{ a = 1; b = throw ''x''; }"])
def test_a_value_without_systems_is_refused(value):
    assert "expected a system, a set of systems" in refused("--check", "-E", value)


def test_an_incremental_evaluator_finds_what_a_new_one_does(tmp_path):
    file = write_system(tmp_path, options=OPTIONS, host="{ }")
    nix, chance = Evaluator(trusted=True, incremental=True), random.Random(1)
    good = ["port = 2000;", 'people.bob = { shell = "sh"; room = 2; };', "ssl = false;"]
    kinds = set()
    for _ in range(40):
        lines = chance.sample([*MISTAKES, *good * 6], chance.randrange(3))
        if len({line.split()[0].split(".")[0] for line in lines}) < len(lines):
            continue
        write_system(tmp_path, options=OPTIONS, host="{\n" + "\n".join(lines) + "\n}")
        nix.refresh()
        interpreter, _ = with_evaluator(nix.eval("{ }"))
        host = Host([], delay(interpreter.import_file, str(file)))
        found = interpreter.run(lambda host=host: verdict_fields(host, check_host(host), None))
        assert [as_data(found)] == checked(file), lines
        kinds.add(found["ok"])
    assert kinds == {True, False}
