package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.COUNT;
import static org.nixpoly.test.Contexts.ENDLESS;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.closed;
import static org.nixpoly.test.Contexts.nix;
import static org.nixpoly.test.Contexts.open;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.io.IOAccess;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The language's options, and where traces go. */
@Timeout(300)
class OptionsTest {
  @Test
  void languageOptions(@TempDir Path folder) throws IOException {
    Files.writeString(folder.resolve("a.nix"), "1");
    Context.Builder builder =
        open()
            .option("nix.SearchPath", "none=/missing:site=" + folder)
            .option("nix.Features", "flakes,pipe-operators")
            .option("nix.Extensions", "false")
            .option("nix.RestrictEval", "true")
            .option("nix.MaxCallDepth", "100")
            .option("nix.MaxTailCalls", "1000");
    try (Context context = builder.build()) {
      assertEquals(1, context.eval("nix", "<site/a.nix> |> import").asInt());
      assertFalse(context.eval("nix", "builtins ? toTOML").asBoolean());
      String outside = "builtins.readDir " + folder.getParent() + "/other";
      assertNixError("access", "restricted mode", () -> context.eval("nix", outside));
      assertEquals(50, context.eval("nix", COUNT + " 50").asInt());
      assertNixError("stack-overflow", "", () -> context.eval("nix", COUNT + " 200"));
      String loop = "let f = n: if n == 0 then 0 else f (n - 1); in f 2000";
      assertNixError("stack-overflow", "", () -> context.eval("nix", loop));
    }
    assertNixError("syntax", "pipe-operators", () -> nix("1 |> toString"));
  }

  @Test
  void accessTokensAndTheFetchersOtherSettings() {
    var options = Contexts.ENGINE.getLanguages().get("nix").getOptions();
    assertEquals(3600L, options.get("nix.TarballTtl").getKey().getDefaultValue());
    Context.Builder builder =
        open()
            .option("nix.AccessTokens", "a.test=one b.test=two")
            .option("nix.TarballTtl", "0")
            .option("nix.FlakeRegistry", "")
            .option("nix.UseRegistries", "false");
    try (Context context = builder.build()) {
      String code = "builtins.getFlake \"unknown\"";
      assertNixError("evaluation", "cannot find flake", () -> context.eval("nix", code));
    }
  }

  @ParameterizedTest
  @CsvSource({"TimeLimit, soon", "TimeLimit, 0", "MemoryLimit, -1", "MaxCallDepth, 1.5"})
  void badValuesAreRefused(String option, String value) {
    Context.Builder builder = closed().option("nix." + option, value);
    String message = assertThrows(IllegalArgumentException.class, builder::build).getMessage();
    assertTrue(message.contains("'" + value + "' is not"), message);
  }

  @Test
  void tracesGoToTheErrorStream() {
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    try (Context context = closed().err(err).option("nix.TraceVerbose", "true").build()) {
      String code = "with builtins; trace \"é\" (traceVerbose 1 (warn \"careful\" 2))";
      assertEquals(2, context.eval("nix", code).asInt());
    }
    assertEquals(
        "trace: é\ntrace: 1\nevaluation warning: careful\n", err.toString(StandardCharsets.UTF_8));
  }

  @Test
  void theTimeLimitNeedsNoPermissionAndWorksFromJavaScript() {
    try (Context context = closed().option("nix.TimeLimit", "3").build()) {
      Value endless = context.eval("nix", "started: builtins.tryEval ((" + ENDLESS + ") started)");
      Value attempt = context.eval("js", "endless => endless(() => null)");
      assertNixError("time-limit", "time limit of 3 s", () -> attempt.execute(endless));
      assertEquals(3, context.eval("nix", COUNT + " 3").asInt());
    }
  }

  @Test
  void theMemoryLimit() {
    try (Context context = closed().option("nix.MemoryLimit", "32M").build()) {
      context.initialize("nix");
      System.gc(); // Growth is measured from the start of the call, garbage included.
      String hoard =
          """
          let grow = kept: builtins.seq (builtins.length (builtins.head kept))
            (grow [ (builtins.genList (n: n) 10000) kept ]);
          in grow [ [ ] ]
          """;
      assertNixError("memory-limit", "limit of 32 MiB", () -> context.eval("nix", hoard));
      assertEquals(3, context.eval("nix", COUNT + " 3").asInt());
    }
  }

  @Test
  void codeIsCachedWhereTheContextNamesAFolder(@TempDir Path folder) throws IOException {
    Context.Builder builder =
        closed().allowIO(IOAccess.ALL).environment("NIXPOLY_CACHE_DIR", folder.toString());
    try (Context context = builder.build()) {
      assertEquals(2, context.eval("nix", "1 + 1").asInt());
    }
    try (var files = Files.walk(folder)) {
      assertEquals(1, files.filter(Files::isRegularFile).count());
    }
  }
}
