package org.nixpoly.polyglot;

/** A Nix function. Several arguments apply one after another. */
final class NixFunction extends NixValue {
  NixFunction(NixContext context, Object handle, Object slot) {
    super(context, handle, slot);
  }

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new ValueMessages<>(NixFunction.class) {
        @Override
        public boolean isExecutable(Object receiver) {
          return true;
        }

        @Override
        public Object execute(Object receiver, Object... arguments) {
          NixFunction function = self(receiver);
          return function.context.apply(function, arguments);
        }
      };
}
