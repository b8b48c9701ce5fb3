package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.nix;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nixpoly.Nix;

/** What an error tells beyond its message, above all one of the module system. */
class ErrorDetailsTest {
  public record Timed(Duration timeout) {}

  @Test
  void anErrorHasSuggestionsAndTheTextOfTheCommand() {
    Value error =
        assertNixError("missing-attribute", "prot", () -> nix("{ port = 1; }.prot"))
            .getGuestObject();
    assertEquals(List.of("port"), error.getMember("suggestions").as(List.class));
    assertFalse(error.hasMember("attribute"));
    String rendered = error.getMember("rendered").asString();
    assertTrue(rendered.startsWith("error:") && rendered.endsWith("Did you mean port?"), rendered);
  }

  @Test
  void javaScriptSeesTheSuggestions() {
    String code =
        "try { Polyglot.eval('nix', '{ port = 1; }.prot') } catch (e) { e.suggestions[0] }";
    assertEquals("port", OPEN.eval("js", code).asString());
  }

  @Test
  void theModuleSystemAndTheDecoderBlameTheDefinition(@TempDir Path folder)
      throws IOException, InterruptedException {
    Process finder = new ProcessBuilder("../scripts/find-input", "nixpkgs.lib").start();
    String found = new String(finder.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assumeTrue(finder.waitFor() == 0, "real code: nixpkgs.lib is missing; run `make inputs`");
    Path mine = folder.resolve("mine.nix");
    Files.writeString(mine, "{\n  port = 70000;\n  timeout = \"soon\";\n}");
    Value config =
        nix("""
            path: mine: with import path; (evalModules { modules = [ mine {
              options.port = mkOption { type = types.port; };
              options.timeout = mkOption { type = types.str; };
            } ]; }).config
            """)
            .execute(Path.of(found.strip(), "lib"), mine);
    assertAt(mine, 2, "port", assertNixError("throw", "70000", () -> config.getMember("port")));
    assertAt(
        mine,
        3,
        "timeout",
        assertNixError("validation", "soon", () -> Nix.decodeKnown(config, Timed.class)));
  }

  private static void assertAt(Path file, int line, String attribute, PolyglotException error) {
    assertEquals(file.toString(), error.getSourceLocation().getSource().getPath());
    assertEquals(line, error.getSourceLocation().getStartLine());
    assertEquals(attribute, error.getGuestObject().getMember("attribute").asString());
  }
}
