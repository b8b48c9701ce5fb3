package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;

/** {@code context.getBindings("nix")}: host values that later sources see as variables. */
@ExportLibrary(InteropLibrary.class)
final class Bindings extends Exported {
  final Map<String, Object> variables = new ConcurrentSkipListMap<>();

  @ExportMessage
  boolean isScope() {
    return true;
  }

  @ExportMessage
  boolean hasMembers() {
    return true;
  }

  @ExportMessage
  @TruffleBoundary
  Object getMembers(boolean includeInternal) {
    return new ArrayOf(variables.keySet().toArray());
  }

  @ExportMessage
  @TruffleBoundary
  boolean isMemberReadable(String name) {
    return variables.containsKey(name);
  }

  @ExportMessage
  @TruffleBoundary
  Object readMember(String name) throws UnknownIdentifierException {
    Object value = variables.get(name);
    if (value == null) {
      throw UnknownIdentifierException.create(name);
    }
    return value;
  }

  @ExportMessage
  boolean isMemberModifiable(String name) {
    return isMemberReadable(name);
  }

  @ExportMessage
  boolean isMemberRemovable(String name) {
    return isMemberReadable(name);
  }

  @ExportMessage
  boolean isMemberInsertable(String name) {
    return !isMemberReadable(name);
  }

  @ExportMessage
  @TruffleBoundary
  void writeMember(String name, Object value) {
    variables.put(name, value);
  }

  @ExportMessage
  @TruffleBoundary
  void removeMember(String name) throws UnknownIdentifierException {
    if (variables.remove(name) == null) {
      throw UnknownIdentifierException.create(name);
    }
  }

  @ExportMessage
  Object toDisplayString(boolean allowSideEffects) {
    return "bindings";
  }
}
