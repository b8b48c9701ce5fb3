"""The command: its inputs, options, output formats and endings."""

import json
import os
import signal
import subprocess
import sys
import tarfile

import pytest
from command import COMMAND, child_environment, nixpoly, nixpoly_process, printed, refused
from support import only_for_cpython, reference_nix

from nixpoly import __version__
from nixpoly.cli import options

SUM = "let sum = n: acc: if n == 0 then acc else sum (n - 1) (n + acc); in sum 100000 0"
ENDLESS = "let f = n: if n == 0 then 1 else f (n - 1) + f (n - 1); in f 100"
DERIVATIONS = """
let
  make = name: derivation { inherit name; system = "s"; builder = "b"; outputs = [ "out" "dev" ]; };
in rec {
  a = make "a";
  again = a;
  b = (make "b").dev;
  hidden.c = make "c";
  more = { recurseForDerivations = true; d = make "d"; };
  number = 1;
}
"""
A_DRV = "/nix/store/c3vjpd08x2wgxxgkvran4kip7a97c05a-a.drv"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["-E", "{ a = 1 + 1; }"], "{ a = 2; }\n"),
        (["--eval", "-E", "{ a = 1 + 1; b = 2; }"], "{ a = <CODE>; b = 2; }\n"),
        (["--eval", "--strict", "-E", "{ a = 1 + 1; }"], "{ a = 2; }\n"),
        (["-E", "1", "2"], "1\n2\n"),
        (["1 + 1", "--expr"], "2\n"),
        (["-E", "-1"], "-1\n"),
        (["-E", "--", "--1"], "1\n"),
        (["--json", "-E", '{ b = [ 1.5 null ]; a = "é"; }'], '{"a":"é","b":[1.5,null]}\n'),
        (["--eval", "--json", "-E", "{ a = 1 + 1; }"], '{"a":2}\n'),
        (["--raw", "-E", '"a\\nb"'], "a\nb"),
        (["--parse", "-E", "x: x + 1"], "(x: (x + 1))\n"),
        (["-E", "{ a.b = [ 5 6 ]; }", "-A", "a.b.1", "-A", "a"], "6\n{ b = [ 5 6 ]; }\n"),
        (["-E", '{ "a.b".c = 1; }', "--attr", '"a.b".c'], "1\n"),
        (["-E", '{ "0" = 1; }', "-A0"], "1\n"),
        (["-E", "{ a ? 1 }: a"], "<LAMBDA>\n"),
        (["-E", "{ a ? 1 }: { b = a; }", "-A", "b"], "1\n"),
        (["-E", "{ a, b }: a + b", "--arg", "a", '"x"', "--argstr", "b", "-y"], '"x-y"\n'),
        (["-E", "{ a }: a", "--arg", "a", "1", "--arg", "a", "2", "--arg", "b", "abort 1"], "2\n"),
        (["-E", "{ f = { a }: { g = a; }; }", "-A", "f.g", "--arg", "a", "3"], "3\n"),
        (["--no-extensions", "-E", "builtins ? mod"], "false\n"),
        (["--system", "riscv64-linux", "-E", "builtins.currentSystem"], '"riscv64-linux"\n'),
        (["--extra-experimental-features", "flakes pipe-operators", "-E", "1 |> (x: x)"], "1\n"),
        (["--option", "experimental-features", "pipe-operators", "-E", "1 |> (x: x)"], "1\n"),
        (["--pure-eval", "-E", "builtins ? currentTime"], "false\n"),
        (["--pure-eval", "--impure", "-E", "builtins ? currentTime"], "true\n"),
        (["--time-limit=60", "--memory-limit", "1.5GiB", "--no-cache", "--offline", "-E1"], "1\n"),
        (["--read-write-mode", "--store", "dummy://", "--timeout", "1", "-vv", "-E", "1"], "1\n"),
        (["--option", "no-such-setting", "x", "-j", "auto", "-E", "1"], "1\n"),
    ],
)
def test_prints(arguments, expected):
    assert nixpoly(*arguments) == (0, expected, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--strcit"], "unrecognised flag '--strcit'\n       Did you mean --strict?\nTry '"),
        (["--arg", "a"], "flag '--arg' requires 2 argument(s)"),
        (["--max-call-depth", "deep"], "takes a whole number, not 'deep'"),
        (["--time-limit", "nan"], "takes a number of seconds above 0"),
        (["--memory-limit", "2X"], "takes a size such as"),
        (["--lint-url-literals", "loud"], "takes 'ignore' or 'warn' or 'fatal'"),
        (["--option", "pure-eval", "maybe"], "takes 'true' or 'false'"),
        (["--parse", "--each"], "'--parse' and '--each' cannot be used together"),
        (["--each", "--toml"], "'--each' and '--toml' cannot be used together"),
        (["--override-input", "a", "b"], "'--override-input' needs '--flake'"),
        (["/no/such/file.nix"], "'/no/such/file.nix' does not exist"),
        (["--parse", "-E", "x"], "undefined variable 'x'"),
        (["-E", "{ abc = 1; }", "-A", "abd"], "path 'abd' not found\n       Did you mean abc?"),
        (["-E", "{ a = 1; }", "-A", "a.b"], "'a.b' should be a set but is an integer"),
        (["-E", "{ }", "-A", "0"], "'0' should be a list but is a set"),
        (["-E", "[ ]", "-A", "0"], "list index 0 in selection path '0' is out of range"),
        (["-E", "{ }", "-A", '"a'], "missing closing quote"),
        (["-E", "{ }", "-A", ".a"], "empty attribute name"),
        (["-E", "{ a }: a", "--arg", "b", "1"], "argument without a value ('a')"),
        (["-E", "1", "--arg", "a", "("], "syntax error"),
        (["--raw", "-E", "1"], "cannot coerce an integer to a string"),
        (["--abort-on-warn", "-E", 'builtins.warn "w" 1'], "abort-on-warn is set"),
        (["--max-tail-calls", "1000", "-E", SUM], "stack overflow"),
        (["--time-limit", "0.1", "-E", ENDLESS], "time limit"),
        (["--restrict-eval", "-E", f"builtins.readFile {json.dumps(__file__)}"], "restricted mode"),
        (["--instantiate", "-E", "1"], "does not evaluate to a derivation"),
        (["--find-file", "absent"], "file 'absent' was not found in the Nix search path"),
    ],
)
def test_refuses(arguments, message):
    assert message in refused(*arguments)


def test_help_names_every_listed_flag_within_a_hundred_columns():
    text = printed("--json", "--help")
    for rows in options.SECTIONS.values():
        assert all(flag in text for row in rows for flag in row[0].split())
    assert max(map(len, text.splitlines())) <= 100


def test_version():
    assert printed("--version").startswith(f"nixpoly {__version__} ")


def test_emitted_python_is_python():
    code = printed("--emit-python", "-E", "let double = x: x * 2; in double 21")
    assert "def " in code
    compile(code, "emitted", "exec")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_standard_input_as_people_save_it(encoding):
    assert printed(stdin='"é" + "!"'.encode(encoding)) == '"é!"\n'
    assert printed("--parse", "-", stdin='"é"'.encode(encoding)) == '"é"\n'


def test_files_folders_and_the_default_file(tmp_path):
    assert printed("--eval", stdin="1", cwd=tmp_path) == "1\n"
    (tmp_path / "default.nix").write_text("import ./two.nix + 1")
    (tmp_path / "two.nix").write_text("2")
    assert printed("two.nix", ".", tmp_path, cwd=tmp_path) == "2\n3\n3\n"
    assert printed("--eval", stdin="1", cwd=tmp_path) == "3\n"
    assert printed(stdin="import ./two.nix", cwd=tmp_path) == "2\n"


def test_a_tarball_as_the_file(tmp_path):
    (tmp_path / "source").mkdir()
    (tmp_path / "source/default.nix").write_text("7")
    with tarfile.open(tmp_path / "source.tar", "w") as tar:
        tar.add(tmp_path / "source", "source")
    assert printed((tmp_path / "source.tar").as_uri()) == "7\n"


def test_arguments_from_a_file_and_standard_input(tmp_path):
    (tmp_path / "text").write_bytes(b"one\r\n")
    given = ["--arg-from-file", "a", "text", "--arg-from-stdin", "b"]
    assert printed("--raw", "-E", "{ a, b }: a + b", *given, stdin="2", cwd=tmp_path) == "one\r\n2"


def test_search_path_order(tmp_path):
    for name in "abc":
        (tmp_path / name).mkdir()
        (tmp_path / name / "x.nix").write_text(f'"{name}"')
    env = {"NIX_CONFIG": "nix-path = c # a comment"}
    assert printed("<x.nix>", env=env, cwd=tmp_path) == '"c"\n'
    env["NIX_PATH"] = "b:c"
    assert printed("<x.nix>", env=env, cwd=tmp_path) == '"b"\n'
    assert printed("<x.nix>", "-I", "a", env=env, cwd=tmp_path) == '"a"\n'
    assert printed("--find-file", "p/x.nix", "-Ip=c", cwd=tmp_path) == f"{tmp_path}/c/x.nix\n"
    assert printed("--restrict-eval", "-I", "a", "a/x.nix", cwd=tmp_path) == '"a"\n'
    assert "restricted mode" in refused("--restrict-eval", "-I", "a", "b/x.nix", cwd=tmp_path)


def test_options_win_over_nix_config():
    env = {
        "NIX_CONFIG": "pure-eval = true\nunknown = 1\nextra-experimental-features = pipe-operators"
    }
    expression = "builtins |> (b: b ? currentTime)"
    assert printed("-E", expression, env=env) == "false\n"
    assert printed("--impure", "-E", expression, env=env) == "true\n"


def test_allowed_uris(tmp_path):
    (tmp_path / "data").write_text("text")
    fetch = [
        "--restrict-eval",
        "-E",
        f'builtins.readFile (builtins.fetchurl "file://{tmp_path}/data")',
    ]
    assert "restricted mode" in refused(*fetch)
    assert printed("--option", "allowed-uris", tmp_path.as_uri(), *fetch) == '"text"\n'


def test_call_depth():
    deep = "let f = n: if n == 0 then 0 else 1 + f (n - 1); in f 200"
    assert printed("--max-call-depth", "300", "-E", deep) == "200\n"
    assert "stack overflow" in refused("--max-call-depth", "100", "-E", deep)


def test_instantiate_follows_recursion_and_names_outputs():
    lines = printed("--instantiate", "-E", DERIVATIONS).splitlines()
    assert lines[0] == A_DRV
    assert [line.partition("-")[2] for line in lines] == ["a.drv", "b.drv!dev", "d.drv"]


def test_show_derivation():
    shown = json.loads(printed("--show-derivation", "-E", DERIVATIONS, "-A", "a"))["derivations"]
    assert list(shown) == [os.path.basename(A_DRV)]
    assert shown[os.path.basename(A_DRV)]["outputs"].keys() == {"out", "dev"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["-E", DERIVATIONS],
        ["-E", f"[ ({DERIVATIONS}).hidden [ ({DERIVATIONS}).b ] ]"],
        ["--eval", "-E", "let x = 1; in { a = x; b = [ x (x + 1) ]; c = { }; d = y: y; }"],
        ["--eval", "--xml", "-E", "{ a = 1 + 1; f = { x ? 1, ... }: x; }"],
        ["--eval", "--xml", "--strict", "--no-location", "-E", "{ a = 1 + 1; f = x: x; }"],
        ["--eval", "-E", "{ a ? 1 }: { b = { c ? 2 }: a + c; }", "-A", "b", "--arg", "c", "5"],
        ["--eval", "-E", "{ a = 1; }", "-A", "a", "-A", "b"],
    ],
)
def test_agrees_with_nix_instantiate(arguments):
    command = [reference_nix(), "--store", "dummy://", "--dry-run", *arguments]
    nix = subprocess.run(command, capture_output=True, text=True)
    ours = nixpoly(*([] if "--eval" in arguments else ["--instantiate"]), *arguments)
    assert nix.stdout, nix.stderr
    assert (ours.status, ours.out) == (nix.returncode, nix.stdout)


@pytest.fixture
def flakes(tmp_path):
    for name, text in {"one": "1", "two": "2"}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "flake.nix").write_text(f"{{ outputs = _: {{ n = {text}; }}; }}")
    (tmp_path / "top").mkdir()
    (tmp_path / "top/flake.nix").write_text(f"""{{
      inputs.dep.url = "path:{tmp_path}/one";
      outputs = {{ self, dep }}: {{ packages.s.hello = dep.n; home = builtins.getEnv "HOME"; }};
    }}""")
    return tmp_path


def test_flake_outputs(flakes):
    def flake(attribute, *more):
        override = ["--override-input", "dep", "./two"]
        return nixpoly(
            "--system", "s", "--flake", f"./top{attribute}", *override, *more, cwd=flakes
        )

    assert flake("#hello").out == flake("#packages.s.hello").out == "2\n"
    assert flake("").out == '{ home = ""; packages = { s = { hello = 2; }; }; }\n'
    assert flake("#home", "--impure", "--raw").out == os.environ["HOME"]
    assert "'legacyPackages.s.helo' or 'helo'\n       Did you mean hello?" in flake("#helo").err
    assert "does not provide attribute 'hello'" in flake("#.hello").err
    assert not (flakes / "top/flake.lock").exists()


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_any_bytes_in_arguments_and_any_script_in_paths(tmp_path, locale):
    folder = tmp_path / "a b 日本"
    folder.mkdir()
    (folder / "é.nix").write_text('{ text }: "${baseNameOf ./.} ${text}"', encoding="utf-8")
    env = {"LC_ALL": locale, "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    outcome = nixpoly_process(
        "--raw", folder / "é.nix", "--argstr", "text", b"\xff\xc3\xa9", env=env
    )
    assert outcome == (0, "a b 日本 \udcffé", "")


def test_the_process_reads_standard_input_and_reports_its_status():
    assert nixpoly_process(stdin=SUM.encode()) == (0, "5000050000\n", "")
    assert nixpoly_process("/dev/stdin", stdin=b"1 + 1") == (0, "2\n", "")
    assert nixpoly_process("-E", "throw 1").status == 1


def start(expression):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, "-E", expression], env=child_environment(), **pipes)


def test_a_closed_pipe_ends_quietly():
    with start("builtins.genList (n: n) 100000") as process:
        process.stdout.read(1)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@only_for_cpython("a JVM's children ignore SIGINT")
def test_ctrl_c_ends_quietly():
    with start(f'builtins.trace "running" ({ENDLESS})') as process:
        assert process.stderr.readline() == b"trace: running\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == (b"", b"")
        assert process.returncode in (130, -signal.SIGINT)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "-E", "1"], stdout=full, stderr=subprocess.PIPE, env=child_environment()
        )
    assert done.returncode == 1
    assert done.stderr == b"error: writing to standard output: No space left on device\n"


def test_a_plain_evaluation_imports_nothing_heavy():
    script = (
        "import sys; before = set(sys.modules); from nixpoly.cli.main import run;"
        "run(['-E', '1 + 1']); print(*set(sys.modules) - before)"
    )
    for _ in ("cold", "cached"):
        command = [sys.executable, "-c", script]
        done = subprocess.run(command, capture_output=True, text=True, env=child_environment())
    result, *modules = done.stdout.split()
    assert result == "2"
    heavy = {"argparse", "re", "typing", "json", "antlr4", "prompt_toolkit", "concurrent"}
    assert not heavy & set(modules)
    assert not [
        name for name in modules if name.startswith(("nixpoly.cli.repl", "nixpoly.cli.each"))
    ]
