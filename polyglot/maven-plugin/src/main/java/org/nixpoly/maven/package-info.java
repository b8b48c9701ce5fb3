/**
 * The Maven plugin. It finds a project's files and decides what has to be done, and leaves all that
 * concerns Nix to {@code nixpoly/cli/maven.py}, which it runs from nixpoly's jar.
 */
package org.nixpoly.maven;
