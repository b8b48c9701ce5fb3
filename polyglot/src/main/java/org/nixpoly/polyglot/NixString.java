package org.nixpoly.polyglot;

import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;

/** Text that is more to Nix: a path, a string with a context, or bytes that are not UTF-8. */
@ExportLibrary(InteropLibrary.class)
final class NixString extends NixValue {
  private final String text;

  NixString(NixContext context, Object handle, String text) {
    super(context, handle);
    this.text = text;
  }

  @ExportMessage
  boolean isString() {
    return true;
  }

  @ExportMessage
  String asString() {
    return text;
  }

  @ExportMessage
  Object toDisplayString(boolean allowSideEffects) {
    return text;
  }
}
