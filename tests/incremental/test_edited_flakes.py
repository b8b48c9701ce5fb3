"""A local flake keeps its values across an edit, and yet its store path is always the real one."""

import shutil
import subprocess

import pytest

FLAKE = """{ outputs = { self }: {
  kept = builtins.trace "kept" (builtins.substring 0 1 (toString ./part.nix) + toString (import ./part.nix).a);
  edited = (import ./part.nix).b;
  seen = SEEN;
}; }"""  # noqa: E501
DERIVATION = '(derivation { name = "a"; system = "b"; builder = "c"; src = SOURCE; }).drvPath'


def git(project, *arguments):
    who = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    subprocess.run(["git", *who, *arguments], cwd=project.folder, check=True, capture_output=True)


@pytest.fixture
def flake(project):
    project.write(part_nix="{ a = 1; b = 0; }")
    project.question = lambda nix: nix.eval_flake(f"path:{project.folder}")
    return project


@pytest.mark.parametrize(
    "seen",
    [
        "[ self.outPath self.narHash ./part.nix ]",
        DERIVATION.replace("SOURCE", "self"),
        DERIVATION.replace("SOURCE", "./."),
        DERIVATION.replace("SOURCE", "builtins.substring 0 0 self.outPath"),
        'builtins.readFile (builtins.toFile "a" "${self}") == "${self}"',
        'builtins.hashString "md5" (toString ./.)',
        "builtins.substring 11 7 self.outPath",
        'builtins.match "/nix/store/[^/]*/(.*)" (toString ./part.nix)',
        'builtins.split "/" (toString ./part.nix)',
        'builtins.replaceStrings [ "/" ] [ "-" ] (toString ./.)',
        'builtins.replaceStrings [ (toString ./.) ] [ "." ] (toString ./part.nix)',
        "builtins.placeholder (toString ./.)",
        """import (builtins.toFile "a.nix" "\\"${self}\\"") == self.outPath""",
        'builtins.sort builtins.lessThan [ (toString ./.) "/nix/store/h" ]',
        'builtins.path { path = ./.; name = "source"; } == self.outPath',
        'builtins.readFile "${./.}/part.nix"',
    ],
)
def test_only_what_sees_the_path_is_evaluated_again(flake, seen):
    flake.write(flake_nix=FLAKE.replace("SEEN", seen))
    assert flake.ask()[1] == ["kept"]
    for number in (1, 2, 0):
        flake.write(part_nix=f"{{ a = 1; b = {number}; }}")
        answer, traces = flake.ask()
        assert (answer["edited"], traces) == (number, [])


@pytest.mark.parametrize(
    "seen",
    [
        'builtins.attrNames { ${toString ./.} = 1; "/nix/store/h" = 2; }',
        "builtins.getContext self.outPath",
        'builtins.match "/nix/store/(.{9}).*" self.outPath',
        'builtins.split "[a-m]" (toString ./.)',
        "let p = toString ./.; in builtins.substring 0 20 p + builtins.substring 20 99 p == p",
    ],
)
def test_code_that_no_alias_suits_starts_afresh(flake, seen):
    flake.write(flake_nix=FLAKE.replace("SEEN", seen))
    for number in range(3):
        flake.write(part_nix=f"{{ a = 1; b = {number}; }}")
        assert flake.ask()[1] == ["kept"]


def test_the_text_of_an_earlier_path_stays_as_it_is(flake):
    flake.write(flake_nix=FLAKE.replace("SEEN", "[ self.outPath (import ./part.nix).c or null ]"))
    first = flake.ask()[0]["seen"][0]
    flake.write(part_nix=f'{{ a = 1; b = 0; c = "{first}"; }}')
    assert flake.ask()[0]["seen"][1] == first


def test_a_new_lock_file_is_seen(flake):
    other = flake.folder.parent / "other"
    other.mkdir()
    declared = f'inputs.other = {{ url = "path:{other}"; flake = false; }};'
    flake.write(flake_nix=f"{{ {declared} outputs = it: {{ n = import it.other; }}; }}")
    for number in range(2):
        (other / "default.nix").write_text(str(number))
        flake.nix.lock_flake(f"path:{flake.folder}", update=True)
        assert flake.question(flake.nix)["n"] == number


def test_syntax_errors_lose_nothing(flake):
    flake.write(flake_nix=FLAKE.replace("SEEN", "null"))
    flake.ask()
    for broken in ("{ a = 1; b", "{ a = 1; b ="):
        flake.write(part_nix=broken)
        assert flake.ask()[0][0] == "syntax"
    flake.write(part_nix="{ a = 1; b = 2; }")
    assert flake.ask() == ({"kept": "/1", "edited": 2, "seen": None}, [])


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_a_git_flake_from_one_commit_to_the_next(flake):
    seen = "[ (self.rev or self.dirtyRev) self.outPath (builtins.pathExists ./new) ]"
    flake.write(flake_nix=FLAKE.replace("SEEN", seen))
    flake.question = lambda nix: nix.eval_flake(flake.folder)
    for command in (["init"], ["add", "."], ["commit", "-m", "First"]):
        git(flake, *command)
    flake.ask()
    flake.write(new="untracked")
    assert not flake.nix.refresh()
    assert flake.ask()[1] == []
    for change in (
        lambda: flake.replace("part.nix", "b = 0", "b = 1"),
        lambda: git(flake, "add", "new"),
        lambda: git(flake, "commit", "-am", "Second"),
    ):
        change()
        assert flake.ask()[1] == []
