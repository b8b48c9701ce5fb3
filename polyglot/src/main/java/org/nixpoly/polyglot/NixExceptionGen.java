package org.nixpoly.polyglot;

/** Truffle loads this by its name, when it first meets a {@link NixException}. */
final class NixExceptionGen {
  static {
    Messages.export(NixException.class, exception -> NixException.MESSAGES);
  }

  private NixExceptionGen() {}
}
