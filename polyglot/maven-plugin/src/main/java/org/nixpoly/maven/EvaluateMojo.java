package org.nixpoly.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.plugins.annotations.ResolutionScope;

/**
 * Evaluates Nix files into JSON, YAML or properties, which need no nixpoly at run time. Every build
 * evaluates again, but leaves a file alone if its content is the same.
 */
@Mojo(
    name = "evaluate",
    defaultPhase = LifecyclePhase.PROCESS_RESOURCES,
    requiresDependencyCollection = ResolutionScope.RUNTIME,
    threadSafe = true)
public final class EvaluateMojo extends NixMojo {
  /** What to write. Each has a file and a resource, and may have an attribute and arguments. */
  @Parameter(required = true)
  private List<Document> documents;

  /** The folder that the resources are written to. */
  @Parameter(defaultValue = "${project.build.outputDirectory}", required = true)
  private File outputDirectory;

  public EvaluateMojo() {}

  @Override
  void run() throws IOException, MojoExecutionException, MojoFailureException {
    Path folder = outputDirectory.toPath().normalize();
    List<Map<String, Object>> jobs = new ArrayList<>();
    Set<Path> outputs = new HashSet<>();
    for (Document document : documents) {
      if (document == null || document.file == null || document.resource == null) {
        throw new MojoFailureException("Each <document> needs a <file> and a <resource>.");
      }
      Path output = folder.resolve(document.resource).normalize();
      if (!output.startsWith(folder)) {
        throw new MojoFailureException(
            "The <resource> '" + document.resource + "' must be a name inside " + folder + ".");
      }
      if (!outputs.add(output)) {
        throw new MojoFailureException(
            "Two documents have the <resource> '" + document.resource + "'.");
      }
      Files.createDirectories(output.getParent());
      jobs.add(
          Map.of(
              "file", document.file.getPath(),
              "attribute", Objects.toString(document.attribute, ""),
              "arguments", sorted(document.arguments),
              "output", output.toString()));
    }
    failFor(nix().run("evaluate", jobs).errors());
  }
}
