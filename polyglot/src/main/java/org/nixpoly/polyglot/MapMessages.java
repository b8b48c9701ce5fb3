package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import java.util.Map;

/** The messages of an object whose members are the entries of a map. */
abstract class MapMessages<T> extends Messages<T> {
  MapMessages(Class<T> type) {
    super(type);
  }

  abstract Map<String, Object> members(Object receiver);

  @Override
  public final boolean hasMembers(Object receiver) {
    return true;
  }

  @Override
  @TruffleBoundary
  public final Object getMembers(Object receiver, boolean includeInternal) {
    return new ArrayOf(members(receiver).keySet().toArray());
  }

  @Override
  @TruffleBoundary
  public final boolean isMemberReadable(Object receiver, String name) {
    return members(receiver).containsKey(name);
  }

  @Override
  @TruffleBoundary
  public final Object readMember(Object receiver, String name) throws UnknownIdentifierException {
    Object value = members(receiver).get(name);
    if (value == null) {
      throw UnknownIdentifierException.create(name);
    }
    return value;
  }
}
