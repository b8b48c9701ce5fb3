package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import java.util.Map;

/** An object whose members are the entries of a map. */
@ExportLibrary(InteropLibrary.class)
class Members extends Exported {
  final Map<String, Object> members;

  Members(Map<String, Object> members) {
    this.members = members;
  }

  @ExportMessage
  final boolean hasMembers() {
    return true;
  }

  @ExportMessage
  @TruffleBoundary
  final Object getMembers(boolean includeInternal) {
    return new ArrayOf(members.keySet().toArray());
  }

  @ExportMessage
  @TruffleBoundary
  final boolean isMemberReadable(String name) {
    return members.containsKey(name);
  }

  @ExportMessage
  @TruffleBoundary
  final Object readMember(String name) throws UnknownIdentifierException {
    Object value = members.get(name);
    if (value == null) {
      throw UnknownIdentifierException.create(name);
    }
    return value;
  }
}
