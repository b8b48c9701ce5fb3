package org.nixpoly.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.maven.model.Resource;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;
import org.codehaus.plexus.util.MatchPatterns;

/**
 * Compiles each Nix resource NAME to the resource META-INF/precompiled-nix/NAMEc, where
 * Nix.classpath finds it. It compiles only the files that have changed, or all after a change of
 * nixpoly, GraalPy or the options. It removes any output that has no source, so give a module only
 * one execution of it.
 */
@Mojo(
    name = "precompile",
    defaultPhase = LifecyclePhase.PROCESS_RESOURCES,
    requiresDependencyCollection = ResolutionScope.RUNTIME,
    threadSafe = true)
public final class PrecompileMojo extends NixMojo {
  private static final String PRECOMPILED = "META-INF/precompiled-nix";

  /** Patterns for the names of the resources to compile. */
  @Parameter(defaultValue = "**/*.nix")
  private List<String> includes;

  /**
   * Patterns for those to leave out. Most of nixpkgs' lib is its tests, and some are not Nix. An
   * undefined variable is an error, so also list the files that are meant for scopedImport.
   */
  @Parameter(defaultValue = "**/tests/**")
  private List<String> excludes;

  /**
   * Where compiled code is kept for later builds, also after mvn clean and for other projects. An
   * entry is deleted when it has gone unused for 30 days.
   */
  @Parameter(
      property = "nixpoly.cacheDirectory",
      defaultValue = "${settings.localRepository}/.cache/nixpoly")
  private File cacheDirectory;

  public PrecompileMojo() {}

  @Override
  void run() throws IOException, MojoExecutionException, MojoFailureException {
    Path classes = Path.of(project.getBuild().getOutputDirectory());
    Map<String, Path> sources = sources(classes);
    Map<String, Path> entries = sources.isEmpty() ? Map.of() : compile(sources);

    Path folder = classes.resolve(PRECOMPILED);
    for (String name : scan(folder.toFile(), List.of("**/*c"), List.of())) {
      if (!entries.containsKey(name.substring(0, name.length() - 1))) {
        Files.delete(folder.resolve(name));
      }
    }
    for (var entry : entries.entrySet()) {
      Path output = folder.resolve(entry.getKey() + "c");
      if (!Files.exists(output) || Files.mismatch(entry.getValue(), output) >= 0) {
        Files.createDirectories(output.getParent());
        Files.copy(entry.getValue(), output, StandardCopyOption.REPLACE_EXISTING);
      }
    }
    if (sources.isEmpty()) {
      getLog().info("There are no Nix resources to precompile.");
    }
  }

  /** Compiles what the cache lacks, and returns the cache's entry for each name. */
  private Map<String, Path> compile(Map<String, Path> sources)
      throws IOException, MojoExecutionException, MojoFailureException {
    NixProcess nix = nix();
    CodeCache cache = new CodeCache(cacheDirectory.toPath(), nix.identity());
    Map<String, Path> entries = new HashMap<>();
    List<Map<String, Object>> jobs = new ArrayList<>();
    for (var source : sources.entrySet()) {
      Path entry = cache.entry(source.getValue());
      entries.put(source.getKey(), entry);
      if (!Files.exists(entry)) {
        jobs.add(Map.of("file", source.getValue().toString(), "output", entry.toString()));
      }
    }
    getLog().info("Precompiling " + jobs.size() + " of " + sources.size() + " Nix files");
    if (!jobs.isEmpty()) {
      cache.prune();
      failFor(nix.run("precompile", jobs).errors());
    }
    return entries;
  }

  /**
   * Returns the selected resources by their names on the class path. They are read where the user
   * edits them, since an error must name that file, and since Maven leaves the copy of a deleted
   * one behind. Only a filtered resource has another text in its copy.
   */
  private Map<String, Path> sources(Path classes) {
    Map<String, Path> sources = new TreeMap<>();
    MatchPatterns included = patterns(includes);
    MatchPatterns excluded = patterns(excludes);
    for (Resource resource : project.getResources()) {
      Path from = project.getBasedir().toPath().resolve(resource.getDirectory());
      Path to = classes.resolve(Objects.toString(resource.getTargetPath(), "")).normalize();
      for (String file : scan(from.toFile(), resource.getIncludes(), resource.getExcludes())) {
        Path copy = to.resolve(file);
        String name = classes.relativize(copy).toString();
        if (copy.startsWith(classes)
            && included.matches(name, true)
            && !excluded.matches(name, true)) {
          boolean filtered = resource.isFiltering() && Files.exists(copy);
          sources.putIfAbsent(
              name.replace(File.separatorChar, '/'), filtered ? copy : from.resolve(file));
        }
      }
    }
    return sources;
  }

  private static MatchPatterns patterns(List<String> texts) {
    return MatchPatterns.from(
        texts.stream()
            .filter(Objects::nonNull)
            .map(text -> text.replace('/', File.separatorChar))
            .toList());
  }
}
