package org.nixpoly;

import org.nixpoly.polyglot.Script;

/**
 * Nix code to evaluate. Get one from {@link Nix#classpath}, {@link Nix#file} or {@link Nix#text}.
 * It only names the code, which is read each time that it is loaded.
 */
public final class NixSource {
  final Script script;

  NixSource(Script script) {
    this.script = script;
  }

  @Override
  public String toString() {
    return script.toString();
  }
}
