package org.nixpoly.polyglot;

/** Text that is more to Nix: a path, a string with a context, or bytes that are not UTF-8. */
final class NixString extends NixValue {
  private final String text;

  NixString(NixContext context, Object handle, String text) {
    super(context, handle);
    this.text = text;
  }

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new ValueMessages<>(NixString.class) {
        @Override
        public boolean isString(Object receiver) {
          return true;
        }

        @Override
        public String asString(Object receiver) {
          return self(receiver).text;
        }

        @Override
        public Object toDisplayString(Object receiver, boolean allowSideEffects) {
          return self(receiver).text;
        }
      };
}
