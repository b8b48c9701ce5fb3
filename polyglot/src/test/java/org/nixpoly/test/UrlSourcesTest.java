package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.closed;
import static org.nixpoly.test.Contexts.json;

import java.io.IOException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sources that are given by the URL of a resource. */
class UrlSourcesTest {
  private static final Map<String, String> FILES =
      Map.of(
          "config/default.nix",
          "{ good = [ (import ../lib) (builtins.readDir ./.) ];\n  bad = throw \"no\"; }",
          "lib/default.nix",
          "8080");

  @TempDir Path folder;

  @Test
  void aResourceImportsItsNeighboursInAFolderAndInAJar() throws IOException {
    Path classes = folder.resolve("classes é");
    for (var file : FILES.entrySet()) {
      Files.createDirectories(classes.resolve(file.getKey()).getParent());
      Files.writeString(classes.resolve(file.getKey()), file.getValue());
    }
    check(classes.resolve("config/default.nix").toUri().toURL(), classes.toString());
    check(inJar(), folder.resolve("app é.jar") + "!");
  }

  @Test
  void aJarNeedsThePermissionForFiles() throws IOException {
    try (Context context = closed().build()) {
      Value set = context.eval(Source.newBuilder("nix", inJar()).build());
      assertNixError("access", "allowIO", () -> set.getMember("good").getArrayElement(0));
    }
  }

  private static void check(URL url, String root) throws IOException {
    Value set = OPEN.eval(Source.newBuilder("nix", url).build());
    assertEquals("[8080,{\"default.nix\":\"regular\"}]", json(set.getMember("good")));
    Value error = assertNixError("throw", "no", () -> set.getMember("bad")).getGuestObject();
    assertEquals(root + "/config/default.nix", error.getMember("file").asString());
  }

  private URL inJar() throws IOException {
    Path jar = folder.resolve("app é.jar");
    try (var zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      for (var file : FILES.entrySet()) {
        zip.putNextEntry(new ZipEntry(file.getKey()));
        zip.write(file.getValue().getBytes(StandardCharsets.UTF_8));
      }
    }
    return new URL("jar:" + jar.toUri() + "!/config/default.nix");
  }
}
