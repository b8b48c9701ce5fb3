"""`--sbom` on model-written packages. `test_server_contents` has it on nixpkgs."""

import json

import pytest
from command import nixpoly as ran
from command import printed, refused
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator

import nixpoly

PRELUDE = """let
  raw = name: more: derivation ({ inherit name; system = "s"; builder = "b"; } // more);
  make = pname: meta: more:
    raw "${pname}-1.0" ({ inherit pname; version = "1.0"; } // more) // { inherit meta; };
  under = spdxId: { license = { inherit spdxId; }; };
  download = url: outputHashMode: more: raw "source" ({
    inherit url outputHashMode; outputHashAlgo = "sha256"; outputHash = "%s";
  } // more);
  top = inputs: make "top" { } { inherit inputs; };
in """ % ("ab" * 32)


def bill(expression):
    text = printed("--sbom", "-E", PRELUDE + expression)
    assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(text) is None
    return json.loads(text)


def by_name(expression):
    return {each["name"]: each for each in bill(expression)["components"]}


def said(component, name="unknown"):
    return [it["value"] for it in component["properties"] if it["name"] == f"nixpoly:{name}"]


def test_all_that_is_said_of_a_package():
    meta = """under "MIT" // {
      homepage = "https://example.org/é a"; knownVulnerabilities = [ "CVE-2020-1234: Bad" "Old" ];
      identifiers.cpe = "cpe:2.3:a:v:a:1.0:*:*:*:*:*:*:*"; }"""
    more = """{ src = download "https://example.org/a.tgz" "flat" { };
      patches = [ (builtins.toFile "fix.patch" "") ]; }"""
    expression = f'top [ (make "a+" ({meta}) {more}) ]'
    whole = bill(expression)
    package, source = whole["components"]
    assert (package["version"], package["purl"]) == ("1.0", "pkg:nix/a%2B@1.0")
    assert package["cpe"].startswith("cpe:2.3:a:v:a")
    home, origin = package["externalReferences"]
    assert home["url"] == "https://example.org/%C3%A9%20a"
    assert origin["url"] == "https://example.org/a.tgz"
    assert origin["hashes"] == [{"alg": "SHA-256", "content": "ab" * 32}]
    assert package["pedigree"]["patches"][0]["diff"]["url"].endswith("-fix.patch")
    assert [each.get("id") for each in whole["vulnerabilities"]] == ["CVE-2020-1234", None]
    assert {"ref": package["bom-ref"], "dependsOn": [source["bom-ref"]]} in whole["dependencies"]
    assert whole == bill(expression)


def test_the_hash_of_a_tree_is_not_given_as_that_of_the_download():
    (origin,) = by_name('top [ (download "https://example.org/a" "recursive" { }) ]')["source"][
        "externalReferences"
    ]
    assert "hashes" not in origin and "NAR" in origin["comment"]


@pytest.mark.parametrize(
    "inputs",
    [
        '(make "a" (under "MIT") { })',
        '"${make "a" (under "MIT") { }}/bin"',
        '(make "a" (under "MIT") { }).outPath',
        '(make "a" (under "MIT") { }).drvPath',
        '(builtins.toJSON [ (make "a" (under "MIT") { }) ])',
        '(make "a" (under "ISC") { } // { meta = under "MIT"; })',
        '(builtins.seq (make "a" (under "ISC") { x = 1; }).outPath (make "a" (under "MIT") { }))',
        '(let a = make "a" (under "MIT") { }; in { outPath = "${a}/x"; meta = under "ISC"; })',
    ],
)
def test_the_licence_is_that_of_the_value_that_was_used(inputs):
    assert by_name(f"top [ {inputs} ]")["a"]["licenses"] == [{"license": {"id": "MIT"}}]


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ('(raw "a-1.0" { })', "has a 'meta'"),
        ('(make "a" { } { })', "has no licence"),
        ('(make "a" { license = throw "no"; } { })', "cannot be read: no"),
        ('(make "a" (under "MIT") { }) (make "a" (under "ISC") { })', "differ in 'meta.license'"),
        ('(make "a" (under "MIT") { }) (make "a" (under "ISC") { }).outPath', "differ in"),
        ('(make "a" (under "MIT") { }) (builtins.toJSON (make "a" (under "ISC") { }))', "differ"),
    ],
)
def test_a_licence_that_is_not_known_is_not_guessed(inputs, reason):
    package = by_name(f"top [ {inputs} ]")["a"]
    assert "licenses" not in package and reason in said(package)[0]


@pytest.mark.parametrize(
    "changed",
    [
        'a // { meta = under "MIT"; }',
        'removeAttrs a [ "meta" ] // { meta = under "MIT"; }',
        'builtins.zipAttrsWith (_: builtins.head) [ { meta = under "MIT"; } a ]',
    ],
)
def test_an_output_does_not_hide_that_the_meta_was_replaced(changed):
    start = """let plain = make "a" (under "ISC") { };
      a = plain // { out = plain // { outPath = plain.out.outPath; }; }; in """
    assert by_name(start + "top [ a.out ]")["a"]["licenses"] == [{"license": {"id": "ISC"}}]
    package = by_name(start + f"top [ ({changed}).out ]")["a"]
    assert "licenses" not in package and "differ in 'meta.license'" in said(package)[0]


@pytest.mark.parametrize(
    ("licence", "expected"),
    [
        ('"mit"', [{"license": {"id": "MIT"}}]),
        ('{ spdxId = "NCUL1"; fullName = "N"; }', [{"license": {"name": "N"}}]),
        (
            '[ { shortName = "MIT"; } { spdxId = "LLVM-exception"; } ]',
            [{"license": {"name": "MIT"}}, {"license": {"id": "LLVM-exception"}}],
        ),
        (
            """{ licenseType = "compound"; operator = "OR"; licenses = [
              { shortName = "un free"; }
              { licenseType = "exception"; operator = "WITH"; exception.spdxId = "LLVM-exception";
                license = { licenseType = "plus"; license.spdxId = "Apache-2.0"; }; } ]; }""",
            [{"expression": "LicenseRef-nixos-un-free OR (Apache-2.0+ WITH LLVM-exception)"}],
        ),
    ],
)
def test_forms_of_licences(licence, expected):
    assert (
        by_name(f'top [ (make "a" {{ license = {licence}; }} {{ }}) ]')["a"]["licenses"] == expected
    )


def test_a_patch_or_a_filled_template_is_a_file_without_a_purl():
    found = by_name("""make "top" { } {
      patches = [ (raw "tzdata-1.19.patch" { }) "${make "holder" { } { }}/a.patch" ];
      init = raw "stage-2-init.sh" { src = builtins.toFile "init" ""; dontUnpack = true; };
    }""")
    assert {name: (it["type"], it.get("purl")) for name, it in found.items()} == {
        "tzdata-1.19.patch": ("file", None),
        "stage-2-init.sh": ("file", None),
        "holder": ("application", "pkg:nix/holder@1.0"),
    }


def test_only_what_is_certain_is_excluded():
    found = by_name("""let tool = name: make name { } { }; in make "top" { } {
      src = download "u" "flat" { tools = [ (tool "curl") (tool "both") ]; };
      nativeBuildInputs = [ (tool "cmake") (tool "go") (tool "both") ];
      buildInputs = [ (tool "both") ];
      disallowedRequisites = [ (tool "go") ];
    }""")
    assert {name for name, it in found.items() if it.get("scope") == "excluded"} == {"curl", "go"}
    assert {name for name, it in found.items() if said(it, "reached-only-as")} == {"cmake"}


def test_the_limit_says_that_what_is_excluded_may_have_been_copied():
    (limit,) = said(bill("top [ ]")["metadata"], "limit")
    assert "may still copy an excluded component's content" in limit


def test_what_has_no_bill():
    assert "expected a derivation, a system or a home" in refused("--sbom", "-E", "{ a = 1; }")


def test_from_python_also_after_the_paths_were_read():
    expression = 'top [ (make "a" (under "MIT") { }) "${make "b" (under "ISC") { }}" ]'
    fresh, read = [nixpoly.Evaluator().eval(PRELUDE + expression) for _ in range(2)]
    assert nixpoly.bill_of_materials(fresh) == nixpoly.bill_of_materials(fresh) == bill(expression)
    assert read["drvPath"].endswith(".drv")
    held, gone = nixpoly.bill_of_materials(read)["components"]
    assert held["licenses"] == [{"license": {"id": "MIT"}}]
    assert "licenses" not in gone and "has a 'meta'" in said(gone)[0]


def test_a_bare_module_is_told_from_a_system():
    assert "looks like a module" in refused("--sbom", "-E", "{ config, ... }: { }")
    assert "looks like a module" in ran("--check", "-E", "{ config, ... }: { }").out
    assert "looks like a module" not in refused("--sbom", "-E", "{ version, ... }: { }")
