"""The download cache keeps its size, and is not harmed by other runs or by kills."""

import gc
import os
import subprocess
import sys
import threading
import time

from command import COMMAND, child_environment, printed
from sources import tarball, value
from support import only_for_cpython

import nixpoly
from nixpoly.fetch import pruning

DIE_AT_A_STEP = """
import itertools, os, sys
from nixpoly.cli.main import run
steps = itertools.count(1)
def step(event, _):
    is_step = event in ("os.rename", "os.link", "os.mkdir", "os.remove")
    if is_step and next(steps) == int(sys.argv[1]):
        os._exit(9)
sys.addaudithook(step)
run(sys.argv[2:])
"""


def length(url):
    return f'builtins.stringLength (builtins.readFile (builtins.fetchurl "{url}"))'


def test_what_was_used_longest_ago_goes_first(server, cache):
    urls = [server.serve(f"/{n}", b"%d" % n * 100_000) for n in range(6)]
    for url in urls:
        for each in (url, urls[0]):
            assert value(length(each), download_cache_size=400_000) == 100_000
            time.sleep(0.02)
    assert server.requests == [f"/{n}" for n in range(6)]
    kept = {path.read_bytes()[:1] for path in cache.glob("files/*")}
    assert kept == {b"0", b"4", b"5"}


def test_an_evaluator_keeps_what_another_prunes(server, cache):
    nix = nixpoly.Evaluator(trusted=True)
    archive, file = server.serve("/a", tarball({"f": "1"})), server.serve("/f", b"2")
    read = nix.eval(f"""let a = fetchTarball "{archive}"; f = builtins.fetchurl "{file}"; in
        builtins.seq (a + f) (_: builtins.readFile "${{a}}/f" + builtins.readFile f)""")
    printed("--download-cache-size", "0", "-E", length(server.serve("/other", b"3")))
    assert not list(cache.glob("trees/*"))
    assert read(None) == "12"
    del nix, read
    if sys.implementation.name == "cpython":
        gc.collect()
        assert not list(cache.glob("held/*"))


def test_only_what_is_old_and_abandoned_is_swept(cache):
    names = [
        "partial/old",
        "partial/new",
        f"held/{os.getpid()}-a",
        "held/99999999-a",
        "git/old",
        "git/new",
    ]
    for name in names:
        (cache / name).mkdir(parents=True)
        if not name.endswith("new"):
            os.utime(cache / name, (0, 0))
    pruning.sweep(os.fspath(cache))
    pruning.prune(os.fspath(cache), 0)
    assert [name for name in names if (cache / name).exists()] == [names[1], names[2], names[5]]


@only_for_cpython("needs audit events")
def test_a_kill_at_any_step_leaves_nothing_wrong(server, tmp_path):
    archive, file = server.serve("/a", tarball({"default.nix": "40"})), server.serve("/f", b"2")
    expr = f'import (fetchTarball "{archive}") + import (builtins.fetchurl "{file}")'
    for step in range(1, 200):
        cache = {"NIXPOLY_CACHE_DIR": f"{tmp_path}/{step}"}
        command = [sys.executable, "-B", "-c", DIE_AT_A_STEP, str(step), "-E", expr]
        status = subprocess.run(
            command, env=child_environment(**cache), capture_output=True
        ).returncode
        assert printed("-E", expr, env=cache) == "42\n"
        if status != 9:
            break
    assert 10 < step < 199


def test_a_download_that_is_killed_half_way_is_not_trusted(server):
    arrived = threading.Event()

    def half(request):
        request.reply(200, b"x" * 100_000, {"Content-Length": 200_000})
        arrived.set()
        server.closing.wait(30)

    expr = length(server.serve("/f", half))
    with subprocess.Popen([*COMMAND, "-E", expr], env=child_environment()) as process:
        assert arrived.wait(200)
        time.sleep(0.1)
        process.kill()
    server.serve("/f", b"x" * 200_000)
    assert value(expr) == 200_000
