package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.source.Source;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The Python modules that the jar carries, which {@code polyglot/bundle.py} lays out. Python reads
 * them through Java, so that a context needs no access to files.
 */
final class PythonBundle {
  /** The launchers name a folder instead, so that a change in Python leaves their caches valid. */
  private static final String FOLDER = System.getProperty("nixpoly.bundle");

  /** An expression, so that it leaves nothing in the host's own Python module. */
  private static final Source BOOT =
      Source.newBuilder(
              "python",
              """
              lambda read, shared, has_room: (
                  code := shared("importer") or compile(read("importer"), "", "exec"),
                  exec(shared("importer", code), names := {}),
                  names["install"](read, shared, has_room),
              )[2]
              """,
              "nix")
          .internal(true)
          .build();

  private PythonBundle() {}

  /** Makes the modules importable, and returns the Python class {@code Bridge}. */
  static Object start(Env env, SharedCode shared) throws InteropException {
    Callback read = new Callback(path -> read(Bridge.text(path[0])));
    Callback modules = (shared == null ? new SharedCode() : shared).module;
    Object boot = env.parseInternal(BOOT).call();
    return InteropLibrary.getUncached().execute(boot, read, modules, StackSize.isLargeByDefault());
  }

  /** A file's bytes, one character each, or the empty string if there is no such file. */
  static String read(String path) {
    try (InputStream in = open(path)) {
      return in == null ? "" : new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A relative path is in the bundle, and an absolute one in any of the language's jars. */
  private static InputStream open(String path) throws IOException {
    boolean absolute = path.startsWith("/");
    if (absolute || FOLDER == null) {
      String resource = absolute ? path.substring(1) : "META-INF/nixpoly/" + path;
      return PythonBundle.class.getClassLoader().getResourceAsStream(resource);
    }
    Path file = Path.of(FOLDER, path);
    return Files.exists(file) ? Files.newInputStream(file) : null;
  }
}
