package org.nixpoly.polyglot;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/**
 * Reads what the option {@code nix.Precompiled} names. The host has named it, so the host's own
 * rights apply, and the context needs none and gains none.
 */
final class PrecompiledFile {
  private static final String RESOURCE = "classpath:";

  private final String name;

  /** Taken at once, since another thread may do the reading. */
  private final ClassLoader loader = Thread.currentThread().getContextClassLoader();

  PrecompiledFile(String name) {
    this.name = name;
  }

  /** The bytes, one character each; or else, in an array, why there are none. */
  Object read() {
    try (InputStream in = open()) {
      if (in == null) {
        return new ArrayOf(new Object[] {"there is no such file or resource"});
      }
      return new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
    } catch (IOException | InvalidPathException e) {
      return new ArrayOf(new Object[] {e.toString()});
    }
  }

  private InputStream open() throws IOException {
    boolean onlyResource = name.startsWith(RESOURCE);
    if (!onlyResource && Files.exists(Path.of(name))) {
      return Files.newInputStream(Path.of(name));
    }
    String resource = name.substring(onlyResource ? RESOURCE.length() : 0).replaceFirst("^/", "");
    InputStream found = loader == null ? null : loader.getResourceAsStream(resource);
    return found != null ? found : getClass().getClassLoader().getResourceAsStream(resource);
  }
}
