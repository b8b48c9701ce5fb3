package org.nixpoly.polyglot;

/** Nix's {@code null}. */
final class NixNull extends NixValue {
  NixNull(NixContext context, Object handle) {
    super(context, handle);
  }

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new ValueMessages<>(NixNull.class) {
        @Override
        public boolean isNull(Object receiver) {
          return true;
        }
      };
}
