package org.nixpoly.maven;

import java.nio.file.Path;
import java.util.List;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.project.MavenProject;
import org.eclipse.aether.RepositorySystem;
import org.eclipse.aether.RepositorySystemSession;
import org.eclipse.aether.artifact.DefaultArtifact;
import org.eclipse.aether.collection.CollectRequest;
import org.eclipse.aether.graph.Dependency;
import org.eclipse.aether.resolution.DependencyRequest;
import org.eclipse.aether.resolution.DependencyResolutionException;

/**
 * Finds nixpoly's jar and those that it needs. Precompiled code suits only the nixpoly and the
 * GraalPy that wrote it, so these have the project's versions wherever it has any.
 */
final class NixJars {
  private NixJars() {}

  static List<Path> resolve(
      MavenProject project,
      String defaultVersion,
      RepositorySystem repositories,
      RepositorySystemSession session)
      throws MojoExecutionException {
    CollectRequest wanted = new CollectRequest();
    String version = defaultVersion;
    for (var each : project.getArtifacts()) {
      String name = each.getGroupId() + ":" + each.getArtifactId();
      if (name.equals("org.nixpoly:nixpoly")) {
        version = each.getVersion();
      } else if (name.startsWith("org.graalvm.")) {
        wanted.addManagedDependency(dependency(name, each.getVersion()));
      }
    }
    wanted.addDependency(dependency("org.nixpoly:nixpoly", version));
    wanted.setRepositories(project.getRemoteProjectRepositories());
    try {
      return repositories
          .resolveDependencies(session, new DependencyRequest(wanted, null))
          .getArtifactResults()
          .stream()
          .map(result -> result.getArtifact().getFile().toPath())
          .toList();
    } catch (DependencyResolutionException e) {
      throw new MojoExecutionException("Cannot find nixpoly " + version + ": " + e.getMessage(), e);
    }
  }

  private static Dependency dependency(String name, String version) {
    return new Dependency(new DefaultArtifact(name + ":" + version), "runtime");
  }
}
