package org.nixpoly.polyglot;

import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;

/** A Nix function. Several arguments apply one after another. */
@ExportLibrary(InteropLibrary.class)
final class NixFunction extends NixValue {
  NixFunction(NixContext context, Object handle, Object slot) {
    super(context, handle, slot);
  }

  @ExportMessage
  boolean isExecutable() {
    return true;
  }

  @ExportMessage
  Object execute(Object[] arguments) {
    return context.apply(this, arguments);
  }
}
