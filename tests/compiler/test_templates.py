"""Templates and fragments: code that is kept as data, and large sets that are parsed in pieces."""

import pytest
from support import evaluate, failure, on_cpython

import nixpoly
from nixpoly.compiler.loading import recent
from nixpoly.runtime.diagnostics.report import render_error
from nixpoly.runtime.target import TARGET
from nixpoly.syntax import parser

FILLER = " ".join(f"p{i} = {i};" for i in range(200))
AROUND = """
  let f = x: x; n = 2; s = { a.b = 3; g = f; }; inherit (builtins) seq length; c = "c";
  in with { w = 5; n = 0; }; with builtins;
"""
MEMBERS = {
    "f { a = s.a.b; b = [ n c w ./x ]; }": '{ a = 3; b = [ 2 "c" 5 HERE/x ]; }',
    "s.g (x: x + n) w": "7",
    "(x: y: x * y) n (length [ 1 2 ])": "4",
    "head [ w ] + n": "7",
    "[ f ] == [ f ]": "true",
    "[ s.g ] == [ s.g ]": "false",
    "[ map ] == [ map ]": "true",
    "{ inherit (s.a) b; inherit n; z = 1; }": "{ b = 3; n = 2; z = 1; }",
    "let go = i: if i == 0 then 1 else seq i (go (i - 1)); in go 20000": "1",
    "foldl' (a: i: (f { inherit a i; k = a + i; }).k) 0 (genList f 1200)": "719400",
    "{ FILLER inner = n + w; }.inner": "7",
    "''\n  a${c}\n''": '"ac\\n"',
}


@pytest.mark.parametrize("filler", ["", FILLER], ids=["small", "large"])
def test_members_mean_the_same_in_a_set_of_any_size(filler, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    members = " ".join(f"m{i} = {text};" for i, text in enumerate(MEMBERS))
    whole = f"({AROUND} {{ {filler} {members} }})".replace("FILLER", FILLER)
    here = evaluate("./.")
    for i, expected in enumerate(MEMBERS.values()):
        assert evaluate(f"{whole}.m{i}") == expected.replace("HERE", here)


def test_merged_and_inherited_members_of_a_large_set():
    members = "a = { x = n + 1; }; a.y = n + 2; b.c = n + 3; inherit n; inherit (s) g; t = true;"
    selected = "[ it.a it.b it.n (it.g 1) it.t ]"
    expression = f"let it = {AROUND} {{ {FILLER} {members} }}; in {selected}"
    assert evaluate(expression) == "[ { x = 3; y = 4; } { c = 5; } 2 1 true ]"


@pytest.mark.parametrize("filler", ["", FILLER], ids=["small", "large"])
@pytest.mark.parametrize(
    "member", ["s.nope 1", "n 1", "nope 1", "s.a.b.c", "s.head 1", "f (throw c)", "({ z }: z) { }"]
)
def test_errors_are_those_of_plain_code(member, filler):
    scope = 'let f = x: x; n = 2; s = { a.b = 3; inherit (builtins) head; }; c = "c"; in with s;'
    expression = f"{scope} {{ {filler}\n m = {member}; o = 1; p = 2; }}"
    ours, plain = failure(expression), failure(expression, optimise=False)
    assert str(ours) == str(plain)
    if TARGET.has_tiers:  # Otherwise these calls are code, whose strict arguments have no frame.
        assert render_error(ours, show_trace=True) == render_error(plain, show_trace=True)


def test_a_function_of_a_large_set_has_its_name():
    assert (
        "function 'named' called"
        in failure(f"{{ {FILLER} named = {{ z }}: z; }}.named {{ }}").message
    )


def test_an_undefined_variable_is_found_in_any_member():
    assert failure(f"{{ {FILLER} m = nope + 1; }}.p1").message == "undefined variable 'nope'"


@on_cpython
def test_another_member_of_a_cached_file_parses_only_that_member(tmp_path, monkeypatch):
    members = "\n".join(f"p{i} = call ({{ n }}: n + {i});" for i in range(300))
    file = tmp_path / "packages.nix"
    file.write_text(f"let call = f: f {{ n = 1; }}; in {{\n{members}\n}}")
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", str(tmp_path / "cache"))
    assert nixpoly.load(file, attr="p1") == 2
    nixpoly.compiler.loading.loader.save_code()
    recent.clear()
    monkeypatch.setattr(parser, "parse_with_names", None)
    assert nixpoly.load(file, attr="p299") == 300


@on_cpython
def test_precompiled_code_holds_every_fragment(tmp_path, monkeypatch):
    from command import printed

    file, packed = tmp_path / "packages.nix", tmp_path / "packed"
    file.write_text(f"let n = 1; in {{ {FILLER} m = {{ {FILLER} k = (x: x + n) 2; }}; }}")
    printed("--precompile", file, "-o", packed)
    monkeypatch.setattr(parser, "parse_with_names", None)
    monkeypatch.setattr(parser, "parse_span", None)
    assert nixpoly.load(file, attr="m.k", precompiled=packed, code_cache=False) == 3
