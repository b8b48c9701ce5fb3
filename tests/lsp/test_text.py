"""What the language server tells from the text alone."""

import sys

import pytest
from editor import editing
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from support import evaluate

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.mark.parametrize(
    ("text", "covered"),
    [
        ("{ a = 1; }", []),
        ("{\n a = ;\n b = 1;\n c = (1;\n d = 2\n e = 3;\n}", [";", ";", "="]),
        ("{\n a = [ 1 2;\n b = if 1 then 2;\n c = nope;\n}", [";", ";", "nope"]),
        ("let a = 1; b = 2; _c = 3; in a + missing", ["b", "missing"]),
        ("{ a = 1; a = 2; b.c = 1; b.c = 2; inherit true true; }", ["a", "b", "true"]),
        ("{ x, y, ... }: z: x", ["y"]),
        ("{ x, y }@all: all", []),
        ("{ x, x }: x", ["x"]),
        ("with { }; anything", []),
        ("[ 99999999999999999999 (1 == 2 == 3) (1 |> 2) ]", ["99999999999999999999", "==", "|>"]),
        ('{ a = "open; }', [""]),
        ("", [""]),
        ("\ufeff{ a = b; }", ["b"]),
        ("[" * 30000, [""]),
    ],
    ids=lambda value: repr(value)[:40],
)
async def test_diagnostics(editor, text, covered):
    await editor.type("a.nix", text)
    assert [each[0] for each in editor.problems("a.nix")] == covered


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions(tmp_path, encoding):
    async with editing(tmp_path, encoding) as editor:
        for end in ("\n", "\r\n", "\r"):
            text = f'# 😀\u2028\f{end}let /* é😀 */ name = "日本"; in{end}[ "😀" na‸me "é" nope ]'
            [place] = await editor.definition(text)
            assert editor.covered("a.nix", place.range) == "name"
            assert editor.problems("a.nix") == [("nope", "undefined variable 'nope'")]
            assert await editor.rename(text, "n") == text.replace("‸", "").replace("name", "n")
        (tmp_path / "b.nix").write_text('{ "é😀" = 1; b = 2; }', encoding="utf-8")
        [place] = await editor.definition("(import ./b.nix).‸b")
        assert place.range.start == editor.position('{ "é😀" = 1; ')


async def test_references_follow_scopes(editor):
    text = "let ‸a = 1; b = a: a; in { inherit a; c = with b; a; d = rec { a = 2; e = a; }; }"
    place = await editor.type("a.nix", text)
    params = types.ReferenceParams(types.ReferenceContext(True), *place)
    found = await editor.client.text_document_references_async(params)
    assert [each.range.start.character for each in found] == [4, 34, 49]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("let ‸a = 1; in a", "let n = 1; in n"),
        ("let a.x = 1; a.y = 2; in ‸a", "let n.x = 1; n.y = 2; in n"),
        ("let ‸a = 1; in { inherit a; }", "let n = 1; in { a = n; }"),
        ("let ‸a = 1; b = 2; in { inherit a b; }", "let n = 1; b = 2; in { inherit b; a = n; }"),
        ("let ‸a = 1; in let inherit a; in a", "let n = 1; in let a = n; in a"),
        ("let a = 1; in let inherit a; in ‸a", "let a = 1; in let n = a; in n"),
        ("let s.a = 1; inherit (s) a; in ‸a", "let s.a = 1; n = s.a; in n"),
        ("let inherit ({ a = 1; }) a; in ‸a", "let n = ({ a = 1; }).a; in n"),
        ('let ‸a = "x"; in with { a = 2; }; "${a}"', 'let n = "x"; in with { a = 2; }; "${n}"'),
        ("({ x }@‸all: all) { x = 1; }", "({ x }@n: n) { x = 1; }"),
        ('let "‸a" = 1; in a', "let n = 1; in n"),
    ],
)
async def test_rename_keeps_the_value(editor, text, expected):
    assert await editor.rename(text, "n") == expected
    assert evaluate(expected) == evaluate(text.replace("‸", ""))


@pytest.mark.parametrize(
    ("text", "new", "reason"),
    [
        ("let ‸a = 1; in with { n = 2; }; a + n", "n", "would hide another"),
        ("let ‸a = 1; in map a [ ]", "map", "would hide another"),
        ("let ‸a = 1; in n: a", "n", "would hide this one"),
        ("let ‸a = 1; n = 2; in a", "n", "already bound"),
        ("let ‸a = 1; in a", "let", "cannot be the name"),
        ("let ‸a = 1; in a", "a b", "cannot be the name"),
        ("with { a = 1; }; ‸a", "n", "only a variable"),
        ("{ ‸a }: a", "n", "callers"),
        ("rec { ‸a = 1; }", "n", "attribute of its set"),
        ("let ‸a = 1; in (a", "n", "syntax errors"),
        ('let ${"a"} = 1; in ‸a', "n", "is spelt in a way"),
        ("‸_x:_x", "x", "run into"),
    ],
)
async def test_an_unsafe_rename_is_refused(editor, text, new, reason):
    with pytest.raises(JsonRpcException, match=reason):
        await editor.rename(text, new)


async def test_outline(editor):
    (editor.folder / "sub").mkdir()
    (editor.folder / "sub/default.nix").write_text("1")
    text = "# one\n# two\nlet\n f = x: x;\nin {\n a.b = {\n c = ./sub;\n };\n inherit f;\n d =\n}"
    file, _ = await editor.type("a.nix", text)
    client = editor.client
    symbols = await client.text_document_document_symbol_async(types.DocumentSymbolParams(file))
    assert [(s.name, s.kind.name, [c.name for c in s.children]) for s in symbols] == [
        ("f", "Function", []),
        ("a.b", "Object", ["c"]),
        ("f", "Field", []),
        ("d", "Field", []),
    ]
    folds = await client.text_document_folding_range_async(types.FoldingRangeParams(file))
    assert [(each.start_line, each.end_line) for each in folds] == [(0, 1), (2, 3), (4, 9), (5, 6)]
    [link] = await client.text_document_document_link_async(types.DocumentLinkParams(file))
    assert (editor.covered("a.nix", link.range), link.target) == (
        "./sub",
        editor.uri("sub/default.nix"),
    )


@pytest.mark.parametrize(
    ("text", "offered", "hidden"),
    [
        ("let alpha = 1; in { beta }: al‸", {"alpha", "beta", "map", "let"}, set()),
        ("[ (let inner = 1; in inner) (outer: ‸) ]", {"outer"}, {"inner"}),
        ("let alpha = 1; in {\n a = [ al‸\n b = 2;\n", {"alpha"}, {"b"}),
        ("let alpha = 1; in { inherit ‸ }", {"alpha"}, set()),
        ('let alpha = 1; in "${‸', {"alpha"}, set()),
        ("builtins.‸", {"attrNames"}, {"let"}),
        ("{ inherit (builtins) att‸; }", {"attrNames"}, set()),
        ("let alpha = 1; in 1 # al‸", set(), {"alpha"}),
        ('let alpha = 1; in "al‸"', set(), {"alpha"}),
    ],
)
async def test_completion_from_the_text(editor, text, offered, hidden):
    labels = (await editor.complete(text)).keys()
    assert offered <= labels
    assert not hidden & labels


async def test_builtins_have_their_manual(editor):
    item = (await editor.complete("builtins.attrN‸"))["attrNames"]
    assert editor.applied("a.nix", [item.text_edit]) == "builtins.attrNames"
    assert item.documentation.value == await editor.hover("builtins.attrN‸ames")
    assert "builtins.map" in await editor.hover("ma‸p")


async def test_formatting_is_the_users_own(tmp_path, editor):
    async def formatted(editor, text):
        file, _ = await editor.type("a.nix", text)
        params = types.DocumentFormattingParams(file, types.FormattingOptions(2, True))
        return await editor.client.text_document_formatting_async(params)

    assert await formatted(editor, "1") is None
    script = "import sys; t = input(); sys.exit('no') if '!' in t else print(t.strip())"
    async with editing(tmp_path, formatter=[sys.executable, "-c", script]) as other:
        edits = await formatted(other, '  "x"  ')
        assert other.applied("a.nix", edits) == '"x"\n'
        with pytest.raises(JsonRpcException, match="failed: no"):
            await formatted(other, "!true")
