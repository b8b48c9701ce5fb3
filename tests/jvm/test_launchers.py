"""The launchers in build/bin, and the Java and JavaScript examples on them."""

import os
import subprocess

from manual import TUTORIAL, commands_in, save_files
from support import ROOT

HAS_JIT = (ROOT / "build/graalvm/compiler").is_dir()
COUNT = "let count = n: if n == 0 then 0 else 1 + count (n - 1); in count"


def test_graalpy_has_the_jit_and_takes_options(launch):
    code = "import sys, nixpoly; print('Interpreted' in sys.version, nixpoly.loads('1 + 1'))"
    done = launch("graalpy", "--vm.Xmx2g", "--engine.WarnInterpreterOnly=false", "-c", code)
    assert (done.stdout, done.stderr) == (f"{not HAS_JIT} 2\n", "")


def test_graalpy_recurses_as_deep_as_nix(launch):
    through_thunks = "let f = n: if n == 0 then 0 else 1 + { a = f (n - 1); }.a; in f 10000"
    assert launch("graalpy", "-m", "nixpoly", "-E", through_thunks).stdout == "10000\n"


SMALL_STACK = "--vm.Xss16m"  # That of the native GraalPy.


def test_the_command_needs_no_large_stack(launch):
    program = """let
      count = n: if n == 0 then 0 else 1 + { a = count (n - 1); }.a;
      nest = n: if n == 0 then [ ] else [ { a = nest (n - 1); } ];
      fail = n: if n == 0 then throw "no" else 1 + fail (n - 1);
    in [ (count 10000) (nest 4000 == nest 4000) (builtins.tryEval (fail 9000)).success (nest 4000) ]
    """
    nested = '[{"a":' * 4000 + "[]" + "}]" * 4000
    output = launch("graalpy", SMALL_STACK, "-m", "nixpoly", "--json", "-E", program).stdout
    assert "".join(output.split()) == f"[10000,true,false,{nested}]"


def test_python_needs_no_large_stack_and_keeps_its_thread(launch, tmp_path):
    (tmp_path / "deep.py").write_text(f"""if True:
        import os, signal, threading, time, nixpoly
        nix = nixpoly.Evaluator()
        count = nix.eval("{COUNT}")
        print(count(9000))
        deep = nix.eval("g: let f = n: if n == 0 then g 0 else builtins.head [ (f (n - 1)) ]; in f")
        print(deep(lambda _: f"{{threading.current_thread().name}} {{count(3000)}}")(3000))
        time.sleep(1.5)  # The other threads end meanwhile.
        try:
            nix.eval("let f = n: 1 + f (n + 1); in f 0")
        except nixpoly.NixError as error:
            print(error.kind)
        try:
            threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
            slow = "let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in f 90"
            deep(nix.eval(f"_: {{slow}}"))(1000)
        except KeyboardInterrupt:
            print("interrupted", count(3))
    """)
    words = launch("graalpy", SMALL_STACK, "deep.py").stdout.split()
    assert words == ["9000", "MainThread", "3000", "stack-overflow", "interrupted", "3"]


def test_graalpy_blames_the_recursion_that_overflows(launch):
    program = """let endless = n: 1 + endless (n + 1);
      deep = n: if n == 0 then endless 0 else 1 + { a = deep (n - 1); }.a; in deep 3000"""
    message = launch("graalpy", "-m", "nixpoly", "-E", program, status=1).stderr
    assert "stack overflow; max-call-depth exceeded\n       at «string»:1:22:" in message


def test_the_jar_and_the_command_share_precompiled_code(launch, tmp_path):
    (tmp_path / "a.nix").write_text("x: x * 2")
    launch("graalpy", "-m", "nixpoly", "--precompile", "a.nix", "--output", "a.nixc")
    (tmp_path / "use.js").write_text("""
        print(Polyglot.evalFile("nix", "a.nix")(21));
        print(Polyglot.eval("python", "'nixpoly.syntax.parser' in __import__('sys').modules"));
    """)
    assert launch("polyglot-js", "--nix.Precompiled=a.nixc", "use.js").stdout == "42\nfalse\n"


def test_the_java_example(launch):
    folder = ROOT / "examples/java"
    done = launch(
        "polyglot-java", folder / "Gateway.java", folder / "gateway.nix", "/users/7", "/x"
    )
    assert done.stderr == ""
    assert done.stdout.splitlines() == [
        "port 8443 serves /orders/ /users/",
        "/users/7 -> http://accounts.staging.internal:8082/users/7",
        "no route for /x (line 18)",
    ]


def test_the_javascript_example(launch):
    folder = ROOT / "examples/javascript"
    done = launch("polyglot-js", folder / "plan.js", folder / "pipeline.nix", "a.md", "b.py")
    assert done.stderr == ""
    lines = done.stdout.splitlines()
    assert lines[0] == '{"minutes":10,"name":"test-linux-3.11"}'
    assert lines[4:] == ["4 jobs, 60 minutes"]


def test_depth_needs_no_permission_and_callbacks_keep_their_thread(launch, tmp_path):
    (tmp_path / "Deep.java").write_text(f"""
        import org.graalvm.polyglot.*;
        import org.graalvm.polyglot.proxy.*;
        class Deep {{
          public static void main(String[] arguments) throws Exception {{
            System.out.println(Context.create("nix").eval("nix", "{COUNT} 5000"));
            Context open = Context.newBuilder().allowAllAccess(true).build();
            ProxyExecutable name = none -> Thread.currentThread().getName();
            Runnable ask = () -> System.out.println(open.eval("nix", "f: f 1").execute(name));
            ask.run();
            new Thread(null, ask, "small", 1 << 20).start();
          }}
        }}
    """)
    assert launch("polyglot-java", "Deep.java").stdout.split() == ["5000", "main", "small"]


def test_a_program_that_calls_exit_leaves_all_its_code_in_the_cache(launch, tmp_path, monkeypatch):
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "a.nix").write_text("{ x = import ./b.nix; y = import ./b.nix 2 + 1; }")
    (tmp_path / "b.nix").write_text("n: builtins.length [ n ] * n")
    (tmp_path / "Exit.java").write_text("""
        import org.graalvm.polyglot.*;
        class Exit {
          public static void main(String[] arguments) throws Exception {
            Context context = Context.newBuilder().allowAllAccess(true).build();
            Value set = context.eval(Source.newBuilder("nix", new java.io.File("a.nix")).build());
            System.out.println(set.getMember("x").execute(7) + " " + set.getMember("y"));
            String parsed = "'nixpoly.syntax.parser' in __import__('sys').modules";
            System.out.println(context.eval("python", parsed));
            System.exit(0);
          }
        }
    """)
    runs = [launch("polyglot-java", "Exit.java").stdout.split() for _ in range(2)]
    assert runs == [["7", "3", "True"], ["7", "3", "False"]]


def test_an_uncaught_nix_error_in_javascript(launch, tmp_path):
    (tmp_path / "fail.js").write_text("""Polyglot.eval("nix", '"no" |> throw')""")
    done = launch("polyglot-js", "--nix.Features=pipe-operators", "fail.js", status=1)
    assert done.stderr.startswith("error: no\n  at <nix> while calling the 'throw' builtin")
    assert "fail.js" in done.stderr


def test_bad_arguments_of_the_javascript_launcher(launch):
    assert launch("polyglot-js", "none.js", status=1).stderr == "error: cannot read 'none.js'\n"
    assert launch("polyglot-js", status=1).stderr.startswith("usage:")


def test_the_nix_command_locks_commits_and_evaluates(launch, tmp_path, monkeypatch):
    for who in ("AUTHOR", "COMMITTER"):
        monkeypatch.setenv(f"GIT_{who}_NAME", "Test")
        monkeypatch.setenv(f"GIT_{who}_EMAIL", "test@example.invalid")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    (tmp_path / "flake.nix").write_text('{ inputs.a.follows = ""; outputs = _: { n = 1; }; }')
    subprocess.run("git init -q && git add .", shell=True, cwd=tmp_path, check=True)
    assert launch("nixpoly-nix", "eval", ".#n", "--commit-lock-file").stdout == "1\n"
    log = subprocess.check_output(["git", "log", "--format=%s"], cwd=tmp_path, text=True)
    assert log == "flake.lock: Add\n"


def test_the_java_program_of_the_tutorial(launch, tmp_path):
    save_files(tmp_path)
    [expected] = [output for line, output in commands_in(TUTORIAL) if "polyglot-java" in line]
    assert launch("polyglot-java", "Show.java").stdout == expected
