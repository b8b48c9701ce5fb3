package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import com.oracle.truffle.api.interop.UnsupportedMessageException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A Nix set, whose members are exactly its attributes, each evaluated when it is read. A set with a
 * {@code __functor} is executable too.
 */
final class NixSet extends NixValue {
  private static final Object UNEVALUATED = new Object();

  private final boolean callable;
  private final Map<String, Object> seen = new ConcurrentHashMap<>();

  NixSet(NixContext context, Object handle, Object slot, boolean callable) {
    super(context, handle, slot);
    this.callable = callable;
  }

  /** An attribute's value, {@link #UNEVALUATED}, or null if there is no such attribute. */
  @TruffleBoundary
  private Object peek(String name) {
    Object member = seen.get(name);
    if (member == null) {
      Object[] found = context.inspect(Bridge.Entry.PEEK_ATTRIBUTE, handle, name);
      if (found.length == 0) {
        return null;
      }
      member = found[0] == null ? UNEVALUATED : found[0];
      seen.put(name, member);
    }
    return member;
  }

  @TruffleBoundary
  private Object get(String name) throws UnknownIdentifierException {
    Object member = peek(name);
    if (member == null) {
      throw UnknownIdentifierException.create(name);
    }
    if (member == UNEVALUATED) {
      member = context.evaluate(Bridge.Entry.ATTRIBUTE, handle, name);
      seen.put(name, member);
    }
    return member;
  }

  private static boolean isCallable(Object value) {
    return value instanceof NixFunction || value instanceof NixSet set && set.callable;
  }

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new ValueMessages<>(NixSet.class) {
        @Override
        public boolean hasMembers(Object receiver) {
          return true;
        }

        @Override
        public Object getMembers(Object receiver, boolean includeInternal) {
          NixSet set = self(receiver);
          return new ArrayOf(set.context.inspect(Bridge.Entry.NAMES, set.handle));
        }

        @Override
        public boolean isMemberReadable(Object receiver, String name) {
          return self(receiver).peek(name) != null;
        }

        /** Keeps debuggers from evaluating what they show. */
        @Override
        public boolean hasMemberReadSideEffects(Object receiver, String name) {
          return self(receiver).peek(name) == UNEVALUATED;
        }

        @Override
        public Object readMember(Object receiver, String name) throws UnknownIdentifierException {
          return self(receiver).get(name);
        }

        /** Only an attribute's value can tell, so this evaluates it. */
        @Override
        public boolean isMemberInvocable(Object receiver, String name) {
          try {
            return isCallable(self(receiver).get(name));
          } catch (UnknownIdentifierException e) {
            return false;
          }
        }

        @Override
        public Object invokeMember(Object receiver, String name, Object... arguments)
            throws UnknownIdentifierException, UnsupportedMessageException {
          NixSet set = self(receiver);
          Object member = set.get(name);
          if (!isCallable(member)) {
            throw UnsupportedMessageException.create();
          }
          return set.context.apply((NixValue) member, arguments);
        }

        @Override
        public boolean isExecutable(Object receiver) {
          return self(receiver).callable;
        }

        @Override
        public Object execute(Object receiver, Object... arguments)
            throws UnsupportedMessageException {
          NixSet set = self(receiver);
          if (!set.callable) {
            throw UnsupportedMessageException.create();
          }
          return set.context.apply(set, arguments);
        }
      };
}
