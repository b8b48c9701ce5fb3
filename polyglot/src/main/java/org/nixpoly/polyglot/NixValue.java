package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import com.oracle.truffle.api.utilities.TriState;

/** A Nix value that Java has no type for. Numbers, Booleans and strings cross as they are. */
@ExportLibrary(InteropLibrary.class)
abstract class NixValue extends Exported {
  final NixContext context;

  /** The Python object, which only Python looks into. */
  final Object handle;

  /** What Nix gets back, so that its equality sees one and the same member. */
  final Object slot;

  NixValue(NixContext context, Object handle) {
    this(context, handle, handle);
  }

  NixValue(NixContext context, Object handle, Object slot) {
    this.context = context;
    this.handle = handle;
    this.slot = slot;
  }

  @ExportMessage
  @TruffleBoundary
  Object toDisplayString(boolean allowSideEffects) {
    return context.evaluate(Bridge.Entry.SHOW, handle);
  }

  @ExportMessage
  TriState isIdenticalOrUndefined(Object other) {
    return other instanceof NixValue value
        ? TriState.valueOf(handle == value.handle)
        : TriState.UNDEFINED;
  }

  @ExportMessage
  @TruffleBoundary
  int identityHashCode() {
    return System.identityHashCode(handle);
  }
}
