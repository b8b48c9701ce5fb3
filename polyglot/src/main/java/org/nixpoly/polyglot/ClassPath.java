package org.nixpoly.polyglot;

import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.ZipException;

/**
 * The resources of some class loaders as one tree. A file comes from the first place that has it,
 * and a folder holds what it holds in any place.
 *
 * <p>A class loader cannot list a folder, and finds one in a jar only if the jar has an entry for
 * it. So listing goes through every jar that the loaders can be seen to use.
 */
final class ClassPath implements ResourceTree {
  private final List<ClassLoader> loaders;

  /** By a top-level folder and its slash, the rest of all names below it in any jar. */
  private final Map<String, TreeSet<String>> indexes = new HashMap<>();

  ClassPath(List<ClassLoader> loaders) {
    this.loaders = loaders;
  }

  @Override
  public String look(String name) throws IOException {
    URL url = find(name);
    if (url == null) {
      return NO_ENTRY;
    }
    if (url.getProtocol().equals("file")) {
      return Files.isDirectory(withoutLinks(url, name)) ? DIRECTORY : REGULAR;
    }
    if (url.openConnection() instanceof JarURLConnection entry && entry.getEntryName() != null) {
      return new Jar(url).look(entry.getEntryName());
    }
    return url.getPath().endsWith("/") ? DIRECTORY : REGULAR;
  }

  @Override
  public byte[] read(String name) throws IOException {
    URL url = find(name);
    if (url == null) {
      throw new FileNotFoundException(name);
    }
    if (url.getProtocol().equals("file")) {
      return Files.readAllBytes(withoutLinks(url, name));
    }
    URLConnection connection = url.openConnection();
    connection.setUseCaches(false);
    try (InputStream in = connection.getInputStream()) {
      return in.readAllBytes();
    }
  }

  @Override
  public Collection<String> list(String folder) throws IOException {
    Set<String> names = new TreeSet<>();
    if (!isPlain(folder)) {
      return names;
    }
    for (URL url : findAll(folder)) {
      if (url.getProtocol().equals("file")) {
        Path found = withoutLinks(url, folder);
        try (Stream<Path> files = Files.isDirectory(found) ? Files.list(found) : Stream.empty()) {
          files.forEach(file -> names.add(file.getFileName().toString()));
        }
      } else if (!(url.openConnection() instanceof JarURLConnection) && !isJdk(url)) {
        throw new IOException("a folder at " + url + " cannot be listed");
      }
    }
    String prefix = folder.isEmpty() ? "" : folder + "/";
    String top = prefix.substring(0, prefix.indexOf('/') + 1);
    String rest = prefix.substring(top.length());
    Stream<String> below = index(top).tailSet(rest).stream().takeWhile(n -> n.startsWith(rest));
    names.addAll(Jar.firstSteps(below.map(name -> name.substring(rest.length())).toList()));
    return names;
  }

  @Override
  public boolean isFixed(String name) {
    URL url = find(name);
    return url != null && !url.getProtocol().equals("file");
  }

  private URL find(String name) {
    for (ClassLoader loader : isPlain(name) ? loaders : List.<ClassLoader>of()) {
      URL url = loader.getResource(name);
      if (url != null) {
        return url;
      }
    }
    return null;
  }

  private List<URL> findAll(String name) throws IOException {
    List<URL> urls = new ArrayList<>();
    for (ClassLoader loader : loaders) {
      urls.addAll(Collections.list(loader.getResources(name)));
    }
    return urls;
  }

  /** A loader may take other names for URLs, or for paths with further steps. */
  private static boolean isPlain(String name) {
    return !name.contains("\\") && !name.contains("\0") && !name.split("/", 2)[0].contains(":");
  }

  private static boolean isJdk(URL url) {
    return url.getProtocol().equals("jrt");
  }

  /** A link could lead out of the sandbox, and would not be the same once it is in a jar. */
  private static Path withoutLinks(URL url, String name) throws IOException {
    Path file = SourcePaths.file(url);
    Path step = file;
    for (int left = name.isEmpty() ? 0 : name.split("/").length; left > 0; left--) {
      if (Files.isSymbolicLink(step)) {
        throw new IOException(step + " is a symbolic link, which a class path cannot hold");
      }
      step = step.getParent();
    }
    return file;
  }

  private synchronized TreeSet<String> index(String top) throws IOException {
    if (!indexes.containsKey(top)) {
      TreeSet<String> names = new TreeSet<>();
      for (Root root : jars(top)) {
        try {
          names.addAll(root.jar().below(root.prefix() + top));
        } catch (ZipException | FileNotFoundException | NoSuchFileException e) {
          // A class loader passes over such an entry of its path too.
        }
      }
      indexes.put(top, names);
    }
    return indexes.get(top);
  }

  /** Resources in a jar, whose entries have {@code prefix} before their names, as in a war. */
  private record Root(Jar jar, String prefix) {}

  private Collection<Root> jars(String top) throws IOException {
    Map<String, Root> roots = new LinkedHashMap<>();
    for (String name : List.of("", top, JarFile.MANIFEST_NAME)) {
      for (URL url : findAll(name)) {
        add(roots, url, name);
      }
    }
    for (ClassLoader first : loaders) {
      for (ClassLoader loader = first; loader != null; loader = loader.getParent()) {
        for (URL url : declaredPath(loader)) {
          boolean isFile = url.getProtocol().equals("file") && !url.getPath().endsWith("/");
          add(roots, isFile ? new URL("jar:" + url + "!/") : url, "");
        }
      }
    }
    return roots.values();
  }

  private static void add(Map<String, Root> roots, URL url, String name) throws IOException {
    if (url.getProtocol().equals("jar") && url.openConnection() instanceof JarURLConnection jar) {
      String entry = jar.getEntryName() == null ? "" : jar.getEntryName();
      if (entry.endsWith(name)) {
        String prefix = entry.substring(0, entry.length() - name.length());
        roots.putIfAbsent(jar.getJarFileURL() + "!/" + prefix, new Root(new Jar(url), prefix));
      }
    }
  }

  /** This finds the jars that have neither a manifest nor entries for folders. */
  private static List<URL> declaredPath(ClassLoader loader) throws IOException {
    if (loader instanceof URLClassLoader declaring) {
      return List.of(declaring.getURLs());
    }
    List<URL> urls = new ArrayList<>();
    if (loader == ClassLoader.getSystemClassLoader()) {
      for (String entry : System.getProperty("java.class.path", "").split(File.pathSeparator)) {
        urls.add(new File(entry).toURI().toURL());
      }
    }
    return urls;
  }
}
