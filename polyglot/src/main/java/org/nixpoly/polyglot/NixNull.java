package org.nixpoly.polyglot;

import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;

/** Nix's {@code null}. */
@ExportLibrary(InteropLibrary.class)
final class NixNull extends NixValue {
  NixNull(NixContext context, Object handle) {
    super(context, handle);
  }

  @ExportMessage
  boolean isNull() {
    return true;
  }
}
