package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import com.oracle.truffle.api.interop.UnsupportedMessageException;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A Nix set, whose members are exactly its attributes, each evaluated when it is read. A set with a
 * {@code __functor} is executable too.
 */
@ExportLibrary(InteropLibrary.class)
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

  @ExportMessage
  boolean hasMembers() {
    return true;
  }

  @ExportMessage
  Object getMembers(boolean includeInternal) {
    return new ArrayOf(context.inspect(Bridge.Entry.NAMES, handle));
  }

  @ExportMessage
  boolean isMemberReadable(String name) {
    return peek(name) != null;
  }

  /** Keeps debuggers from evaluating what they show. */
  @ExportMessage
  boolean hasMemberReadSideEffects(String name) {
    return peek(name) == UNEVALUATED;
  }

  @ExportMessage
  Object readMember(String name) throws UnknownIdentifierException {
    return get(name);
  }

  /** Only an attribute's value can tell, so this evaluates it. */
  @ExportMessage
  boolean isMemberInvocable(String name) {
    try {
      return isCallable(get(name));
    } catch (UnknownIdentifierException e) {
      return false;
    }
  }

  @ExportMessage
  Object invokeMember(String name, Object[] arguments)
      throws UnknownIdentifierException, UnsupportedMessageException {
    Object member = get(name);
    if (!isCallable(member)) {
      throw UnsupportedMessageException.create();
    }
    return context.apply((NixValue) member, arguments);
  }

  @ExportMessage
  boolean isExecutable() {
    return callable;
  }

  @ExportMessage
  Object execute(Object[] arguments) throws UnsupportedMessageException {
    if (!callable) {
      throw UnsupportedMessageException.create();
    }
    return context.apply(this, arguments);
  }
}
