package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import java.util.function.Function;

/** Java code that Python can call, whatever host access the context allows. */
@ExportLibrary(InteropLibrary.class)
final class Callback extends Exported {
  private final Function<Object[], Object> body;

  Callback(Function<Object[], Object> body) {
    this.body = body;
  }

  @ExportMessage
  boolean isExecutable() {
    return true;
  }

  @ExportMessage
  @TruffleBoundary
  Object execute(Object[] arguments) {
    return body.apply(arguments);
  }
}
