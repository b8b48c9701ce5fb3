package org.nixpoly.polyglot;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.util.Collection;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/**
 * The jar that the URL {@code inside} points into. The URL's own handler opens it, so it may be
 * nested in another, as Spring Boot's are. It is never left open.
 */
record Jar(URL inside) implements ResourceTree {
  @Override
  public String look(String name) throws IOException {
    try (JarFile jar = open()) {
      JarEntry entry = jar.getJarEntry(name);
      return entry == null ? NO_ENTRY : entry.isDirectory() ? DIRECTORY : REGULAR;
    }
  }

  @Override
  public Collection<String> list(String folder) throws IOException {
    String prefix = folder.isEmpty() ? "" : folder + "/";
    return firstSteps(below(prefix));
  }

  @Override
  public byte[] read(String name) throws IOException {
    try (JarFile jar = open()) {
      JarEntry entry = jar.getJarEntry(name);
      if (entry == null) {
        throw new FileNotFoundException(name);
      }
      try (InputStream in = jar.getInputStream(entry)) {
        return in.readAllBytes();
      }
    }
  }

  /** The rest of each entry's name that starts with {@code prefix}. */
  List<String> below(String prefix) throws IOException {
    try (JarFile jar = open()) {
      return jar.stream()
          .map(JarEntry::getName)
          .filter(name -> name.startsWith(prefix))
          .map(name -> name.substring(prefix.length()))
          .toList();
    }
  }

  /** The first step of each of these relative names, where that is the name of a file. */
  static List<String> firstSteps(Collection<String> names) {
    return names.stream()
        .map(name -> name.split("/", 2)[0])
        .filter(step -> !List.of("", ".", "..").contains(step))
        .distinct()
        .toList();
  }

  private JarFile open() throws IOException {
    if (!(inside.openConnection() instanceof JarURLConnection connection)) {
      throw new IOException(inside + " cannot be opened as a jar");
    }
    // A cached jar is shared, so it could not be closed, and it would hide a newer file.
    connection.setUseCaches(false);
    return connection.getJarFile();
  }
}
