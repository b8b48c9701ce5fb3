package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.COUNT;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.nix;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.StreamSupport;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.SourceSection;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Nix errors, as Java sees them. */
class ErrorsTest {
  private static String place(SourceSection section) {
    return section.getStartLine() + ":" + section.getStartColumn();
  }

  private static List<String> frames(PolyglotException error) {
    return StreamSupport.stream(error.getPolyglotStackTrace().spliterator(), false)
        .filter(PolyglotException.StackFrame::isGuestFrame)
        .map(
            frame ->
                frame.getLanguage().getId()
                    + " "
                    + place(frame.getSourceLocation())
                    + " "
                    + frame.getRootName())
        .toList();
  }

  @Test
  void anErrorHasItsPlaceAndItsFrames() {
    String code =
        """
        let
          inner = set: set.missing;
          outer = set: 1 + inner set;
        in [ outer ]
        """;
    Source source = Source.newBuilder("nix", code, "frames.nix").buildLiteral();
    Value outer = OPEN.eval(source).getArrayElement(0);
    PolyglotException error =
        assertNixError(
            "missing-attribute", "attribute 'missing' missing", () -> outer.execute(Map.of()));
    assertFalse(error.isSyntaxError());
    assertEquals(source, error.getSourceLocation().getSource());
    assertEquals("2:16", place(error.getSourceLocation()));
    assertEquals(
        List.of(
            "nix 2:16 while evaluating the attribute 'missing'",
            "nix 2:11 while calling 'inner'",
            "nix 3:20 from call site",
            "nix 3:20 in an operand of '+'",
            "nix 3:11 while calling 'outer'"),
        frames(error));
  }

  @Test
  void anErrorSurfacesOnALaterRead() {
    Value set = nix("{\n  bad = throw \"later\";\n  list = [ (assert false; 1) ];\n  good = 1;\n}");
    for (int attempt = 0; attempt < 2; attempt++) {
      PolyglotException error = assertNixError("throw", "later", () -> set.getMember("bad"));
      assertEquals("later", error.getMessage());
      assertEquals("2:9", place(error.getSourceLocation()));
      assertEquals(List.of("nix 2:9 while calling the 'throw' builtin"), frames(error));
    }
    Value list = set.getMember("list");
    PolyglotException error = assertNixError("assertion", "false", () -> list.getArrayElement(0));
    assertEquals("3:13", place(error.getSourceLocation()));
    assertEquals(1, set.getMember("good").asInt());
  }

  @ParameterizedTest
  @CsvSource({"'{ a = ; }', 1:7", "'[\r\n  1 )', 2:5", "'\uFEFF\"é😀\" )', 1:8"})
  void syntaxErrors(String code, String where) {
    PolyglotException error =
        assertNixError("syntax", "syntax error", () -> OPEN.parse("nix", code));
    assertTrue(error.isSyntaxError());
    assertEquals(where, place(error.getSourceLocation()));
  }

  @ParameterizedTest
  @CsvSource({"''", "'1 +'", "'1 +\n'"})
  void sourcesThatEndTooSoon(String code) {
    PolyglotException error = assertNixError("syntax", "end of file", () -> nix(code));
    assertTrue(error.isSyntaxError());
  }

  @Test
  void parsingEvaluatesNothing() {
    Value program = OPEN.parse("nix", "abort \"only now\"");
    assertNixError("abort", "only now", program::execute);
  }

  @Test
  void anErrorInAnImportNamesThatFile(@TempDir Path folder) throws IOException {
    Path broken = Files.writeString(folder.toRealPath().resolve("broken.nix"), "\n  1 / 0");
    PolyglotException error =
        assertNixError("evaluation", "division by zero", () -> nix("import").execute(broken));
    assertEquals(broken.toString(), error.getSourceLocation().getSource().getPath());
    assertEquals(2, error.getGuestObject().getMember("line").asInt());
  }

  @Test
  void theContextStaysUsable() {
    assertNixError("infinite-recursion", "infinite recursion", () -> nix("let a = a; in a"));
    assertNixError("stack-overflow", "stack overflow", () -> nix("let f = n: 1 + f n; in f 1"));
    assertEquals(3, nix(COUNT + " 3").asInt());
  }
}
