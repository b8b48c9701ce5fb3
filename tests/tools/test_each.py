"""`--each`, on this machine's workers and on a Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
import threading

import pytest
from command import COMMAND, child_environment, nixpoly, printed, refused
from support import corpus, only_for_cpython

from nixpoly.workers import pool

ENDLESS = "let f = n: if n == 0 then 1 else f (n - 1) + f (n - 1); in f 100"
JOBS = """{ n ? 1 }: {
  aborts = abort "no";
  endless = ENDLESS;
  function = x: x;
  nested = {
    recurseForDerivations = true;
    "a.b" = derivation { name = "p"; system = "s"; builder = "b"; outputs = [ "out" "dev" ]; };
    broken = throw "broken";
  };
  plain = { list = [ n "é" ]; };
  traced = builtins.trace "hello" n;
}""".replace("ENDLESS", ENDLESS)
LIMIT = "1" if sys.implementation.name == "cpython" else "20"


def records(text):
    return {record["attr"]: record for record in map(json.loads, text.splitlines())}


def check_jobs(*flags):
    status, out, err = nixpoly(
        "--each", "--time-limit", LIMIT, "--arg", "n", "5", *flags, stdin=JOBS
    )
    found = records(out)
    assert (status, err) == (0, "trace: hello\n")
    assert len(found) == len(out.splitlines()) == 7
    assert found["plain"] == {"attr": "plain", "value": {"list": [5, "é"]}}
    assert found["traced"] == {"attr": "traced", "value": 5}
    assert found["aborts"].keys() == {"attr", "attrPath", "error"}
    assert "evaluation aborted" in found["aborts"]["error"]
    assert "time limit" in found["endless"]["error"]
    assert "cannot convert a function" in found["function"]["error"]
    assert found["nested.broken"]["error"].endswith("error: broken")
    paths = "d: { inherit (d) drvPath name system; outputs = { inherit (d) out dev; }; }"
    expected = json.loads(printed("--json", "-E", f'({paths}) (({JOBS}) {{ }}).nested."a.b"'))
    assert found['nested."a.b"'] == {
        "attr": 'nested."a.b"',
        "attrPath": ["nested", "a.b"],
        "requiredSystemFeatures": [],
        **expected,
    }
    return list(found)


def test_one_job_goes_in_order():
    names = check_jobs()
    assert names == sorted(names)


def test_several_jobs():
    check_jobs("--jobs", "2")


@only_for_cpython("Dask needs it")
def test_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None, processes=True
    ) as cluster:
        check_jobs("--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 9
        (tmp_path / "n.nix").write_text("1")
        relative = [
            "--scheduler",
            cluster.scheduler_address,
            "-I",
            ".",
            "-E",
            "{ n = import <n.nix>; }",
        ]
        assert printed("--each", *relative, cwd=tmp_path) == '{"attr":"n","value":1}\n'
    assert not pool._workers


def test_a_bad_scheduler_address():
    assert "Dask" in refused("--each", "--scheduler", "nonsense://", "-E", "{ }")


def test_an_error_in_the_set_itself_is_the_commands():
    assert "needs a set, but the value is a list" in refused("--each", "-E", "[ ]")
    error = json.loads(refused("--each", "--error-format", "json", "-E", "{"))
    assert error["kind"] == "syntax"


def test_selection_and_output_file(tmp_path):
    (tmp_path / "jobs.nix").write_text("{ a.b = import ./b.nix; }")
    (tmp_path / "b.nix").write_text("2")
    assert printed("--each", "jobs.nix", "-A", "a", "-o", "out", cwd=tmp_path) == ""
    assert (tmp_path / "out").read_text() == '{"attr":"b","value":2}\n'


def test_an_overgrown_worker_is_replaced():
    expression = 'builtins.trace "loading" { a = 1; b = 2; }'
    status, out, err = nixpoly("--each", "--worker-memory", "1K", "-E", expression)
    assert (status, list(records(out))) == (0, ["a", "b"])
    assert err == "trace: loading\n" * 2


def test_a_set_that_recurses_into_itself_ends():
    out = printed("--each", "-E", "let s = { recurseForDerivations = true; a = s; b = s; }; in s")
    assert list(records(out)) == ["a", "b"]
    assert "holds itself" in records(out)["a"]["error"]


def test_endlessly_nested_sets_end():
    out = printed(
        "--each", "-E", "let f = n: { recurseForDerivations = true; a = f (n + 1); }; in f 0"
    )
    assert "sets deep" in json.loads(out)["error"]


def run_and_signal(monkeypatch, name, *flags):
    """Run three attributes, and send a signal to the worker that has the second."""
    ask = pool.Worker.ask

    def ask_and_signal(worker, path, limit):
        if path == ("b",):
            threading.Timer(
                0.1, subprocess.run, [["sh", "-c", f"kill -{name} {worker.process.pid}"]]
            ).start()
        return ask(worker, path, limit)

    monkeypatch.setattr(pool.Worker, "ask", ask_and_signal)
    found = records(printed("--each", *flags, "-E", f"{{ a = 1; b = {ENDLESS}; c = 3; }}"))
    assert (found["a"]["value"], found["c"]["value"]) == (1, 3)
    return found["b"]["error"]


def test_a_dead_worker_costs_one_attribute(monkeypatch):
    assert "the worker died" in run_and_signal(monkeypatch, "KILL")


def test_a_worker_that_misses_its_time_limit_is_killed(monkeypatch):
    monkeypatch.setattr(pool, "_GRACE_SECONDS", 0.5)
    error = run_and_signal(monkeypatch, "STOP", "--time-limit", LIMIT)
    assert error == f"error: evaluation exceeded the time limit of {LIMIT} s"


@only_for_cpython("a JVM's children ignore SIGINT")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM"])
def test_lines_stream_and_the_workers_end_with_the_command(ending):
    command = [*COMMAND, "--each", "-E", f"{{ a = 1; b = {ENDLESS}; }}"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=child_environment(), **pipes) as process:
        assert process.stdout.readline() == b'{"attr":"a","value":1}\n'
        process.send_signal(getattr(signal, ending))
        # The workers share standard error, so it ends only once they have.
        assert process.communicate(timeout=60) == (b"", b"")


def test_corepkgs_gives_the_paths_of_nix():
    names = "{ inherit (import ./. { config = { }; overlays = [ ]; }) stdenv curl; }"
    arguments = ("--each", "--system", "x86_64-linux", "-E", names)
    found = records(printed(*arguments, cwd=corpus("corepkgs")))
    assert {name: os.path.basename(record["drvPath"]) for name, record in found.items()} == {
        "curl": "s7qg6951v1rwvfnikcckmdqvfxxf6s0d-curl-8.17.0.drv",
        "stdenv": "8x4imr87h9x530l6y2kdaj7ih62z8kgx-stdenv-linux.drv",
    }


def test_workers_use_precompiled_code(tmp_path):
    code, cache = tmp_path / "jobs.nixc", tmp_path / "cache"
    printed("--precompile", "-E", "{ a = 1 + 1; }", "-o", code)
    each = ("--each", "--precompiled", code, "-E", "{ a = 1 + 1; }")
    assert json.loads(printed(*each, env={"NIXPOLY_CACHE_DIR": str(cache)}))["value"] == 2
    assert not [path for path in cache.rglob("*") if path.is_file()]  # Nothing was compiled.
    code.write_bytes(code.read_bytes()[:-1])
    assert "is damaged" in refused(*each)


def test_the_fields_and_flags_of_nix_eval_jobs():
    jobs = """let make = more: derivation ({ name = "p"; system = "s"; builder = "b"; } // more);
    in rec {
      floating = make { __contentAddressed = true; requiredSystemFeatures = [ "kvm" ]; };
      set.called = { n ? 1 }: make { input = floating; } // { meta = { inherit n; f = x: x; }; };
    }"""
    flags = ("--force-recurse", "--meta", "--show-input-drvs", "--apply", "d: { n = d.name; }")
    found = records(
        printed("--each", "--experimental-features", "ca-derivations", *flags, stdin=jobs)
    )
    floating, called = found["floating"], found["set.called"]
    assert floating["outputs"] == called["outputs"] == {"out": None}
    assert floating["requiredSystemFeatures"] == ["ca-derivations", "kvm"]
    assert called["inputDrvs"] == {floating["drvPath"]: ["out"]}
    assert (called["meta"], called["extraValue"], floating["meta"]) == ({"n": 1}, {"n": "p"}, None)
    assert printed("--each", "-E", "{ recurseForDerivations = false; a = 1; }") == ""


def test_force_recurse_never_reads_the_marker():
    outcome = nixpoly(
        "--each", "--force-recurse", "-E", "{ a.recurseForDerivations = { }; a.b = 1; }"
    )
    assert outcome.out == '{"attr":"a.b","value":1}\n'
