package org.nixpoly.polyglot;

/** Truffle loads this by its name, when it first meets an {@link Exported}. */
final class ExportedGen {
  static {
    Messages.export(Exported.class, Exported::messages);
  }

  private ExportedGen() {}
}
