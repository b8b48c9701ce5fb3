package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import java.util.concurrent.ConcurrentSkipListMap;

/** {@code context.getBindings("nix")}: host values that later sources see as variables. */
@ExportLibrary(InteropLibrary.class)
final class Bindings extends Members {
  Bindings() {
    super(new ConcurrentSkipListMap<>());
  }

  @ExportMessage
  boolean isScope() {
    return true;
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
    members.put(name, value);
  }

  @ExportMessage
  @TruffleBoundary
  void removeMember(String name) throws UnknownIdentifierException {
    if (members.remove(name) == null) {
      throw UnknownIdentifierException.create(name);
    }
  }

  @ExportMessage
  Object toDisplayString(boolean allowSideEffects) {
    return "bindings";
  }
}
