package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.closed;
import static org.nixpoly.test.Contexts.open;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.graalvm.polyglot.Context;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nixpoly.launcher.Precompile;

/** Code that a context does not compile itself: that of the engine's others, and precompiled. */
class SharingTest {
  private static final String SHIPPED = "{ double = n: n * 2; read = builtins.readFile; }";

  @TempDir static Path folder;
  private static Path precompiled;

  @BeforeAll
  static void precompile() throws IOException, InterruptedException {
    Files.writeString(folder.resolve("shipped.nix"), SHIPPED);
    precompiled = folder.resolve("shipped.nixc");
    Precompile.main(new String[] {folder.toString(), "--output", precompiled.toString()});
  }

  private static boolean hasParsed(Context context) {
    return context
        .eval("python", "'nixpoly.syntax.parser' in __import__('sys').modules")
        .asBoolean();
  }

  @Test
  void aSecondContextParsesOnlyForNewCode() {
    String code = "{ first = n: n + 20260101; second = n: n - 1; }";
    try (Context context = open().build()) {
      assertEquals(20260102, context.eval("nix", code).invokeMember("first", 1).asInt());
      assertTrue(hasParsed(context));
    }
    System.gc();
    try (Context context = open().build()) {
      assertEquals(20260103, context.eval("nix", code).invokeMember("first", 2).asInt());
      assertFalse(hasParsed(context));
      assertEquals(1, context.eval("nix", code).invokeMember("second", 2).asInt());
    }
  }

  @Test
  void valuesAndWarningsAreNotShared() {
    for (String value : List.of("one", "two")) {
      var log = new ByteArrayOutputStream();
      try (Context context = open().environment("SHARED", value).err(log).build()) {
        String code = "builtins.trace 1 (builtins.getEnv \"SHARED\")";
        assertEquals(value, context.eval("nix", code).asString());
        assertEquals("trace: 1\n", log.toString());
        context.eval("nix", "let or = 1; in [ (x: x) or ]");
        assertTrue(log.toString().contains("uses `or` as an identifier"));
      }
    }
  }

  @Test
  void permissionsAndOptionsAreNotShared() {
    String read = "builtins.readFile \"" + folder.resolve("shipped.nix") + "\"";
    try (Context context = open().build()) {
      assertEquals(SHIPPED, context.eval("nix", read).asString());
      assertEquals(1, context.eval("nix", "builtins.mod 7 3").asInt());
    }
    try (Context context = closed().option("nix.Extensions", "false").build()) {
      assertNixError("missing-attribute", "'mod'", () -> context.eval("nix", "builtins.mod 7 3"));
    }
    try (Context context = closed().build()) {
      assertNixError("access", "allowIO", () -> context.eval("nix", read));
    }
  }

  @Test
  void contextsRunTheSameCodeAtOnce() {
    String sum = "n: builtins.foldl' (a: b: a + b.n) 0 (builtins.genList (_: { inherit n; }) 999)";
    int[] sums =
        IntStream.range(0, 4)
            .parallel()
            .map(
                n -> {
                  try (Context context = closed().build()) {
                    return context.eval("nix", sum).execute(n).asInt();
                  }
                })
            .toArray();
    assertEquals("[0, 999, 1998, 2997]", Arrays.toString(sums));
  }

  @Test
  void precompiledCodeIsUsedOnlyWhereItIsNamed() {
    try (Context context = open().option("nix.Precompiled", precompiled.toString()).build()) {
      assertEquals(42, context.eval("nix", SHIPPED).invokeMember("double", 21).asInt());
      assertFalse(hasParsed(context));
      String changed = SHIPPED.replace('2', '3');
      assertEquals(63, context.eval("nix", changed).invokeMember("double", 21).asInt());
    }
    try (Context context = open().build()) {
      context.eval("nix", SHIPPED);
      assertTrue(hasParsed(context));
    }
  }

  @Test
  void precompiledCodeNeedsNoPermissionAndGivesNone() {
    try (Context context = closed().option("nix.Precompiled", precompiled.toString()).build()) {
      var shipped = context.eval("nix", SHIPPED);
      assertNixError("access", "allowIO", () -> shipped.invokeMember("read", "" + precompiled));
    }
  }

  @Test
  void precompiledCodeMayBeAResource() throws IOException {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    try (var loader = new URLClassLoader(new URL[] {folder.toUri().toURL()}, before)) {
      thread.setContextClassLoader(loader);
      for (String name : List.of("shipped.nixc", "classpath:/shipped.nixc")) {
        try (Context context = open().option("nix.Precompiled", name).build()) {
          assertEquals(2, context.eval("nix", SHIPPED).invokeMember("double", 1).asInt());
          assertFalse(hasParsed(context));
        }
      }
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  @Test
  void missingOrDamagedCodeIsANixError() throws IOException {
    byte[] whole = Files.readAllBytes(precompiled);
    Path cut = Files.write(folder.resolve("cut.nixc"), Arrays.copyOf(whole, whole.length - 1));
    try (Context context = closed().option("nix.Precompiled", cut.toString()).build()) {
      assertNixError("error", "is damaged", () -> context.eval("nix", "1"));
    }
    try (Context context = closed().option("nix.Precompiled", "none.nixc").build()) {
      assertNixError("error", "no such file or resource", () -> context.eval("nix", "1"));
    }
  }
}
