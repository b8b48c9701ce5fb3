package org.nixpoly.polyglot;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Listing and reading resources, wherever they lie. No test here starts an evaluator. */
class ClassPathTest {
  private static final String ODD = "a b+%20#é.nix";

  @TempDir Path folder;

  @Test
  void foldersAndJarsOfAnyMakeReadAlike() throws IOException {
    String[] files = {"config/default.nix", "config/env/" + ODD};
    for (Path place :
        List.of(
            classes("cl é+", files),
            jar("bare é+.jar", files),
            jar("full.jar", "config/", files[0], "config/env/", files[1]))) {
      try (URLClassLoader loader = loader(place)) {
        ClassPath tree = new ClassPath(List.of(loader));
        assertEquals(List.of("config"), List.copyOf(tree.list("")));
        assertEquals(List.of("default.nix", "env"), List.copyOf(tree.list("config")));
        assertEquals(List.of(ODD), List.copyOf(tree.list("config/env")));
        assertEquals(List.of(), List.copyOf(tree.list("conf")));
        assertEquals(ResourceTree.REGULAR, tree.look(files[1]));
        assertEquals(ResourceTree.NO_ENTRY, tree.look("config/none"));
        assertEquals(place.getFileName().toString(), new String(tree.read(files[1]), UTF_8));
      }
    }
  }

  @Test
  void aFolderSpansAllPlacesAndTheFirstFileWins() throws IOException {
    try (URLClassLoader loader =
        loader(
            classes("first", "lib/a"),
            folder.resolve("missing.jar"),
            jar("second.jar", "lib/", "lib/a", "lib/b"),
            jar("third.jar", "lib/c/d"))) {
      ClassPath tree = new ClassPath(List.of(loader));
      assertEquals(List.of("a", "b", "c"), List.copyOf(tree.list("lib")));
      assertEquals("first", new String(tree.read("lib/a"), UTF_8));
    }
  }

  @Test
  void noLinkIsFollowed() throws IOException {
    Path classes = classes("classes", "config/a", "secret/b");
    Files.createSymbolicLink(classes.resolve("config/link"), classes.resolve("secret"));
    try (URLClassLoader loader = loader(classes)) {
      ClassPath tree = new ClassPath(List.of(loader));
      assertThrows(IOException.class, () -> tree.read("config/link/b"));
      assertThrows(IOException.class, () -> tree.list("config/link"));
    }
  }

  @Test
  void aScriptNamesItselfAndStaysOnTheClassPath() {
    assertEquals("classpath:a/b.nix", Script.classpath("/a/b.nix", null).toString());
    assertEquals("text: 1 + 1", Script.text("1 +\n  1").toString());
    assertThrows(IllegalArgumentException.class, () -> Script.classpath("a/../..", null));
  }

  /** Each file holds the name of the folder. */
  private Path classes(String name, String... files) throws IOException {
    Path root = folder.resolve(name);
    for (String file : files) {
      Files.createDirectories(root.resolve(file).getParent());
      Files.writeString(root.resolve(file), name);
    }
    return root;
  }

  /** Each file holds the name of the jar, which has no manifest. */
  private Path jar(String name, String... entries) throws IOException {
    try (var zip = new ZipOutputStream(Files.newOutputStream(folder.resolve(name)))) {
      for (String entry : entries) {
        zip.putNextEntry(new ZipEntry(entry));
        zip.write((entry.endsWith("/") ? "" : name).getBytes(UTF_8));
      }
    }
    return folder.resolve(name);
  }

  private static URLClassLoader loader(Path... places) throws IOException {
    List<URL> urls = new ArrayList<>();
    for (Path place : places) {
      urls.add(place.toUri().toURL());
    }
    return new URLClassLoader(urls.toArray(URL[]::new), null);
  }
}
