package org.nixpoly.maven;

import java.io.File;
import java.util.Map;

/** One resource that the goal {@code evaluate} writes. Maven fills in the fields from the POM. */
public final class Document {
  /** The Nix file, or a folder with a default.nix. */
  File file;

  /** The attribute path to select from its value. */
  String attribute = "";

  /** The strings with which a function is called. */
  Map<String, String> arguments = Map.of();

  /** The name of the resource, whose ending chooses the format. */
  String resource;

  public Document() {}
}
