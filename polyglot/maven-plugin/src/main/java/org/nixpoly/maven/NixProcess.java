package org.nixpoly.maven;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.logging.Log;

/**
 * Runs the jobs of a goal in a JVM of its own. That one can be tuned for a short run, and leaves
 * neither GraalPy's memory nor the JDK's warnings in Maven's. {@code nixpoly/cli/maven.py} is the
 * other end, and describes the messages.
 */
final class NixProcess {
  /** The mistakes in Nix code or in the configuration, and the tests that did not pass. */
  record Problems(List<String> errors, List<String> failures) {}

  private record Message(String level, String message) {}

  private static final Gson JSON = new Gson();

  private static final List<String> SHORT_RUN =
      List.of(
          "-XX:TieredStopAtLevel=1",
          "-XX:ReservedCodeCacheSize=240m",
          "-Dtruffle.UseFallbackRuntime=true",
          "--enable-native-access=ALL-UNNAMED");

  private final List<Path> jars;
  private final List<String> jvmArguments;
  private final Map<String, String> options;
  private final File folder;
  private final Log log;

  NixProcess(
      List<Path> jars,
      List<String> jvmArguments,
      Map<String, String> options,
      File folder,
      Log log) {
    this.jars = jars;
    this.jvmArguments = jvmArguments;
    this.options = options;
    this.folder = folder;
    this.log = log;
  }

  /** Describes all that compiled code depends on, apart from its source. */
  String identity() throws IOException {
    URL[] urls = new URL[jars.size()];
    for (int i = 0; i < urls.length; i++) {
      urls[i] = jars.get(i).toUri().toURL();
    }
    try (URLClassLoader loader = new URLClassLoader(urls, null);
        InputStream build = loader.getResourceAsStream("META-INF/nixpoly/build")) {
      if (build == null) {
        throw new IOException("nixpoly's jar lacks its Python modules: " + jars);
      }
      List<String> versions = jars.stream().map(jar -> jar.getFileName().toString()).toList();
      return JSON.toJson(List.of(new String(build.readAllBytes(), UTF_8), versions, options));
    }
  }

  Problems run(String goal, List<Map<String, Object>> jobs)
      throws IOException, MojoExecutionException {
    // A command line would limit the number of files, and garble text in some locales.
    Path request = Files.createTempFile("nixpoly", ".json");
    try {
      Files.writeString(
          request, JSON.toJson(Map.of("goal", goal, "options", options, "jobs", jobs)));
      ProcessBuilder builder = new ProcessBuilder(command()).directory(folder);
      return await(builder.redirectInput(request.toFile()).redirectErrorStream(true).start());
    } finally {
      Files.delete(request);
    }
  }

  private List<String> command() {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(SHORT_RUN);
    if (Runtime.version().feature() >= 23) {
      command.add("--sun-misc-unsafe-memory-access=allow");
    }
    command.addAll(jvmArguments);
    command.add("-classpath");
    command.add(jars.stream().map(Path::toString).collect(joining(File.pathSeparator)));
    command.add("org.nixpoly.launcher.MavenGoal");
    return command;
  }

  private Problems await(Process process) throws IOException, MojoExecutionException {
    Problems problems = new Problems(new ArrayList<>(), new ArrayList<>());
    // Without this, an endless evaluation would outlive a Maven that was told to end.
    Thread hook = new Thread(process::destroyForcibly);
    Runtime.getRuntime().addShutdownHook(hook);
    try (BufferedReader lines = process.inputReader(UTF_8)) {
      lines.lines().map(NixProcess::parse).forEach(message -> report(message, problems));
      int status = process.waitFor();
      if (status != 0) {
        throw new MojoExecutionException(
            "The JVM that runs Nix ended with status " + status + "; see its output above.");
      }
      return problems;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new MojoExecutionException("The build was interrupted.", e);
    } finally {
      process.destroyForcibly();
      Runtime.getRuntime().removeShutdownHook(hook);
    }
  }

  /** A line that is no message comes from the JVM itself, or from Git. */
  private static Message parse(String line) {
    Message other = new Message("warning", line);
    try {
      return line.startsWith("{\"level\"") ? JSON.fromJson(line, Message.class) : other;
    } catch (JsonParseException e) {
      return other;
    }
  }

  private void report(Message entry, Problems problems) {
    switch (entry.level()) {
      case "error" -> problems.errors().add(entry.message());
      case "failure" -> problems.failures().add(entry.message());
      case "info" -> log.info(entry.message());
      default -> log.warn(entry.message());
    }
  }
}
