package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import java.util.function.Function;

/** Java code that Python can call, whatever host access the context allows. */
final class Callback extends Exported {
  private final Function<Object[], Object> body;

  Callback(Function<Object[], Object> body) {
    this.body = body;
  }

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new Messages<>(Callback.class) {
        @Override
        public boolean isExecutable(Object receiver) {
          return true;
        }

        @Override
        @TruffleBoundary
        public Object execute(Object receiver, Object... arguments) {
          return self(receiver).body.apply(arguments);
        }

        @Override
        public Object toDisplayString(Object receiver, boolean allowSideEffects) {
          return "callback";
        }
      };
}
