package org.nixpoly.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.inject.Inject;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.project.MavenProject;
import org.codehaus.plexus.util.DirectoryScanner;
import org.eclipse.aether.RepositorySystem;

/** What all goals share: their options, and the way to nixpoly's jar. */
abstract class NixMojo extends AbstractMojo {
  /** The evaluator's options, by the names that they have in Java, such as nix.Features. */
  @Parameter private Map<String, String> options = Map.of();

  /**
   * More arguments for the JVM that runs Nix, such as -Xmx4g. That JVM has the project's version of
   * nixpoly, or else the plugin's.
   */
  @Parameter private List<String> jvmArguments = List.of();

  /** Whether to do nothing. */
  @Parameter(property = "nixpoly.skip", defaultValue = "false")
  private boolean skip;

  @Parameter(defaultValue = "${project}", readonly = true, required = true)
  MavenProject project;

  @Parameter(defaultValue = "${session}", readonly = true, required = true)
  private MavenSession session;

  @Parameter(defaultValue = "${plugin.version}", readonly = true, required = true)
  private String pluginVersion;

  @Inject private RepositorySystem repositories;

  @Override
  public final void execute() throws MojoExecutionException, MojoFailureException {
    if (skip) {
      getLog().info("Nix is skipped.");
      return;
    }
    try {
      run();
    } catch (IOException e) {
      throw new MojoExecutionException("Cannot use a file: " + e, e);
    }
  }

  abstract void run() throws IOException, MojoExecutionException, MojoFailureException;

  /** Finds the jars, and downloads them if need be. Nothing is started yet. */
  final NixProcess nix() throws MojoExecutionException {
    List<Path> jars =
        NixJars.resolve(project, pluginVersion, repositories, session.getRepositorySession());
    return new NixProcess(jars, jvmArguments, sorted(options), project.getBasedir(), getLog());
  }

  /** Fails the build if there are any problems, each of which starts a line with its place. */
  static void failFor(List<String> problems) throws MojoFailureException {
    if (!problems.isEmpty()) {
      String count = problems.size() == 1 ? "1 problem" : problems.size() + " problems";
      throw new MojoFailureException(count + " in Nix:\n" + String.join("\n\n", problems) + "\n");
    }
  }

  /** Maven gives null for an empty element, which here is the empty string. */
  static Map<String, String> sorted(Map<String, String> configured) {
    Map<String, String> result = new TreeMap<>();
    configured.forEach((name, text) -> result.put(name, text == null ? "" : text));
    return result;
  }

  /** Returns the names of the files that Ant's patterns select, sorted and with forward slashes. */
  static List<String> scan(File folder, List<String> includes, List<String> excludes) {
    if (!folder.isDirectory()) {
      return List.of();
    }
    DirectoryScanner scanner = new DirectoryScanner();
    scanner.setBasedir(folder);
    scanner.setIncludes(includes.isEmpty() ? null : includes.toArray(String[]::new));
    scanner.setExcludes(excludes.toArray(String[]::new));
    scanner.addDefaultExcludes();
    scanner.scan();
    return Arrays.stream(scanner.getIncludedFiles())
        .map(name -> name.replace(File.separatorChar, '/'))
        .sorted()
        .toList();
  }
}
