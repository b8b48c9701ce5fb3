package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;

/** {@code context.getBindings("nix")}: host values that later sources see as variables. */
final class Bindings extends Exported {
  final Map<String, Object> variables = new ConcurrentSkipListMap<>();

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new MapMessages<>(Bindings.class) {
        @Override
        public boolean isScope(Object receiver) {
          return true;
        }

        @Override
        Map<String, Object> members(Object receiver) {
          return self(receiver).variables;
        }

        @Override
        public boolean isMemberModifiable(Object receiver, String name) {
          return isMemberReadable(receiver, name);
        }

        @Override
        public boolean isMemberRemovable(Object receiver, String name) {
          return isMemberReadable(receiver, name);
        }

        @Override
        public boolean isMemberInsertable(Object receiver, String name) {
          return !isMemberReadable(receiver, name);
        }

        @Override
        @TruffleBoundary
        public void writeMember(Object receiver, String name, Object value) {
          self(receiver).variables.put(name, value);
        }

        @Override
        @TruffleBoundary
        public void removeMember(Object receiver, String name) throws UnknownIdentifierException {
          if (self(receiver).variables.remove(name) == null) {
            throw UnknownIdentifierException.create(name);
          }
        }

        @Override
        public Object toDisplayString(Object receiver, boolean allowSideEffects) {
          return "bindings";
        }
      };
}
