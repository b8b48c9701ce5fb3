package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.InvalidArrayIndexException;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;

/**
 * A Nix list, as a read-only array whose elements are evaluated when they are read.
 *
 * <p>A call of Python costs many times what reading an array does. So the first read in a page
 * fetches all of its elements that are evaluated already, and each element is kept once known.
 */
@ExportLibrary(InteropLibrary.class)
final class NixList extends NixValue {
  private static final int PAGE = 512;

  private final int size;
  private final Object[][] pages;

  NixList(NixContext context, Object handle, Object slot, int size) {
    super(context, handle, slot);
    this.size = size;
    this.pages = new Object[(size + PAGE - 1) / PAGE][];
  }

  private Object get(int index) {
    Object[] page = pages[index / PAGE];
    Object known = page == null ? null : page[index % PAGE];
    return known != null ? known : fetch(index);
  }

  @TruffleBoundary
  private Object fetch(int index) {
    Object[] page = pages[index / PAGE];
    if (page == null) {
      page = context.inspect(Bridge.Entry.PEEK_ELEMENTS, handle, index - index % PAGE, PAGE);
      pages[index / PAGE] = page;
    }
    if (page[index % PAGE] == null) {
      page[index % PAGE] = context.evaluate(Bridge.Entry.ELEMENT, handle, index);
    }
    return page[index % PAGE];
  }

  @ExportMessage
  boolean hasArrayElements() {
    return true;
  }

  @ExportMessage
  long getArraySize() {
    return size;
  }

  @ExportMessage
  boolean isArrayElementReadable(long index) {
    return 0 <= index && index < size;
  }

  @ExportMessage
  Object readArrayElement(long index) throws InvalidArrayIndexException {
    if (!isArrayElementReadable(index)) {
      throw InvalidArrayIndexException.create(index);
    }
    return get((int) index);
  }
}
