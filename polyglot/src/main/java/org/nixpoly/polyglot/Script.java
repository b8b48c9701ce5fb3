package org.nixpoly.polyglot;

import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Nix code to evaluate, together with all that it may read. That is its own folder, if it has one,
 * and what {@link #allowing} has added. A script is immutable, and holds no content of any file.
 */
public final class Script {
  private enum Kind {
    FILE,
    CLASSPATH,
    TEXT
  }

  private static final int MOST_SHOWN = 40;

  private final Kind kind;
  private final String subject;
  private final List<String> paths;
  private final List<String> folders;
  private final List<ClassLoader> loaders;

  private Script(
      Kind kind,
      String subject,
      List<String> paths,
      List<String> folders,
      List<ClassLoader> loaders) {
    this.kind = kind;
    this.subject = Objects.requireNonNull(subject);
    this.paths = paths;
    this.folders = folders;
    this.loaders = loaders;
  }

  /** A file, or a folder's {@code default.nix}. */
  public static Script file(Path path) {
    return new Script(Kind.FILE, absolute(path), List.of(), List.of(), List.of());
  }

  /** A resource, or a folder's {@code default.nix}. A null loader is the system's. */
  public static Script classpath(String name, ClassLoader loader) {
    return new Script(
        Kind.CLASSPATH, resource(name), List.of(), List.of(), List.of(orSystem(loader)));
  }

  /** An expression. Its relative paths start from the working directory, which it may not read. */
  public static Script text(String code) {
    return new Script(Kind.TEXT, code, List.of(), List.of(), List.of());
  }

  /** A copy that may also read these files and folders, and these folders of a class path. */
  public Script allowing(List<Path> paths, List<String> classpathFolders, ClassLoader loader) {
    return new Script(
        kind,
        subject,
        joined(this.paths, paths.stream().map(Script::absolute)),
        joined(folders, classpathFolders.stream().map(Script::resource)),
        classpathFolders.isEmpty() ? loaders : joined(loaders, Stream.of(orSystem(loader))));
  }

  /** The arguments of {@code open_script} in {@code nixpoly/bridge/scripts.py}. */
  Object[] describe() {
    List<Object> parts = new ArrayList<>();
    parts.add(kind.name().toLowerCase(Locale.ROOT));
    parts.add(subject);
    parts.add(new ClassPath(loaders).forPython());
    parts.add(paths.size());
    parts.addAll(paths);
    parts.addAll(folders);
    return parts.toArray();
  }

  @Override
  public String toString() {
    return switch (kind) {
      case FILE -> subject;
      case CLASSPATH -> "classpath:" + subject;
      case TEXT -> "text: " + abridged(subject.strip().replaceAll("\\s+", " "));
    };
  }

  private static String abridged(String text) {
    return text.codePointCount(0, text.length()) <= MOST_SHOWN
        ? text
        : text.substring(0, text.offsetByCodePoints(0, MOST_SHOWN)) + "...";
  }

  private static String absolute(Path path) {
    if (path.getFileSystem() != FileSystems.getDefault()) {
      throw new IllegalArgumentException(path.toUri() + " is not on the default file system");
    }
    return path.toAbsolutePath().toString();
  }

  /** A name that led above the root would otherwise stand for the whole class path. */
  private static String resource(String name) {
    if (List.of(name.split("/")).contains("..")) {
      throw new IllegalArgumentException("the resource name '" + name + "' contains '..'");
    }
    return name.replaceFirst("^/+", "");
  }

  private static ClassLoader orSystem(ClassLoader loader) {
    return loader == null ? ClassLoader.getSystemClassLoader() : loader;
  }

  private static <T> List<T> joined(List<T> first, Stream<T> more) {
    return Stream.concat(first.stream(), more).distinct().toList();
  }
}
