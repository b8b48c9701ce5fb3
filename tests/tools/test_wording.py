"""What is read from nixpkgs' words is right for the words that several releases really have."""

import pytest
from modules import RELEASES
from support import corpus

import nixpoly
from nixpoly.formats.attr_paths import split_path
from nixpoly.modules import wording


@pytest.fixture(scope="module", params=RELEASES)
def ask(request):
    """Return a function that evaluates text with the library in scope, or gives its message."""
    nix, library = nixpoly.Evaluator(trusted=True), corpus(request.param) / "lib"

    def evaluate(text):
        try:
            return nixpoly.to_python(nix.eval(f"with import {library}; with types; {text}"))
        except nixpoly.NixError as error:
            return error.message

    return evaluate


def system(*modules):
    return f"(evalModules {{ modules = [ {' '.join(modules)} ]; }})"


def test_a_message_names_its_option_files_and_values(ask):
    declared = '{ options.a."b c" = mkOption { type = listOf int; }; }'
    message = ask(system(declared, '{ _file = "/x.nix"; a."b c" = [ 1 "two" ]; }') + ".config")
    *path, entry = split_path(wording.option_in(message))
    assert (path, entry, wording.entry_index(entry)) == (["a", "b c"], wording.entry_step(1), 1)
    assert wording.files_in(message) == ["/x.nix"]
    assert wording.quotes_value(message, "/x.nix", '"two"', is_whole=True)
    assert not wording.quotes_value(message, "/x.nix", '"tw', is_whole=True)


def test_an_unknown_option(ask):
    message = ask(system("{ options.a.b = mkOption { }; }", "{ a.c = 1; }") + ".config")
    assert message.startswith(wording.unknown_option(["a", "c"]))
    assert wording.names_option(message, ["a", "c"])


def test_a_stray_attribute(ask, tmp_path):
    (file := tmp_path / "x.nix").write_text("{ config = { }; port = 1; }")
    assert wording.stray_attribute_in(ask(system(str(file)) + ".config")) == (str(file), "port")


def test_an_alias(ask):
    alias = '(mkAliasOptionModule [ "old" ] [ "new" "x.y" ])'
    description = ask(
        system(alias, '{ options.new."x.y" = mkOption { }; }') + ".options.old.description"
    )
    assert wording.describes_alias(description)
    assert wording.alias_target_in(description) == ("new", "x.y")


def test_the_descriptions_of_types(ask):
    assert wording.bounds_in(ask("(ints.between (-3) 7).description")) == (-3, 7)
    assert wording.pattern_in(ask('(strMatching "a+").description')) == "a+"
    assert wording.describes_non_empty(ask("(nonEmptyListOf int).description"))
    assert not wording.describes_non_empty(ask("(listOf int).description"))


def test_other_words_tell_nothing():
    words = "something else has gone wrong"
    assert wording.option_in(words) is wording.stray_attribute_in(words) is None
    assert (
        wording.bounds_in(words) is wording.pattern_in(words) is wording.entry_index(words) is None
    )
