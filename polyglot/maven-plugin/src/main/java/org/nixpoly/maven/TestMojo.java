package org.nixpoly.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;

/** Runs tests in nix-unit's format, and writes a report for each file as Surefire does. */
@Mojo(
    name = "test",
    defaultPhase = LifecyclePhase.TEST,
    requiresDependencyCollection = ResolutionScope.RUNTIME,
    threadSafe = true)
public final class TestMojo extends NixMojo {
  /** The folder of the tests. */
  @Parameter(defaultValue = "${project.basedir}/src/test/nix", required = true)
  private File testDirectory;

  /** Patterns for the files in it that hold tests. A file that has no test is an error. */
  @Parameter(defaultValue = "**/*.nix")
  private List<String> testIncludes;

  /** Patterns for the files to leave out, such as those that tests import. */
  @Parameter private List<String> testExcludes = List.of();

  /** The strings with which a file that is a function is called. */
  @Parameter private Map<String, String> testArguments = Map.of();

  /** The folder of the reports. */
  @Parameter(defaultValue = "${project.build.directory}/surefire-reports", required = true)
  private File reportsDirectory;

  /** Whether to run no tests. */
  @Parameter(property = "skipTests", defaultValue = "false")
  private boolean skipTests;

  @Parameter(defaultValue = "${maven.test.skip}", readonly = true)
  private boolean skipsAllOfTesting;

  /** Whether the build goes on after a test has failed. */
  @Parameter(property = "maven.test.failure.ignore", defaultValue = "false")
  private boolean testFailureIgnore;

  public TestMojo() {}

  @Override
  void run() throws IOException, MojoExecutionException, MojoFailureException {
    if (skipTests || skipsAllOfTesting) {
      getLog().info("Tests are skipped.");
      return;
    }
    List<Map<String, Object>> jobs = new ArrayList<>();
    for (String name : scan(testDirectory, testIncludes, testExcludes)) {
      // Reports take a suite's name for that of a class. Its package keeps it apart from Java's.
      String suite = "nix." + name.replaceFirst("\\.nix$", "").replace('/', '.');
      Path report = reportsDirectory.toPath().resolve("TEST-" + suite + ".xml");
      Files.createDirectories(report.getParent());
      Files.deleteIfExists(report);
      jobs.add(
          Map.of(
              "file", new File(testDirectory, name).getPath(),
              "arguments", sorted(testArguments),
              "suite", suite,
              "output", report.toString()));
    }
    if (jobs.isEmpty()) {
      getLog().info("There are no Nix tests in " + testDirectory + ".");
      return;
    }
    NixProcess.Problems problems = nix().run("test", jobs);
    List<String> fatal = new ArrayList<>(problems.errors());
    if (testFailureIgnore) {
      problems.failures().forEach(getLog()::error);
    } else {
      fatal.addAll(problems.failures());
    }
    failFor(fatal);
  }
}
