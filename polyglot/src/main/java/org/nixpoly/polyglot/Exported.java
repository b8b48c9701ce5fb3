package org.nixpoly.polyglot;

import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.TruffleObject;
import com.oracle.truffle.api.library.ExportLibrary;

/** An object that other languages can use. */
@ExportLibrary(InteropLibrary.class)
abstract class Exported implements TruffleObject {
  /** The same for all instances of a class. */
  abstract Messages<?> messages();
}
