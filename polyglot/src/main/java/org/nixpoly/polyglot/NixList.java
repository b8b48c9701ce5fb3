package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InvalidArrayIndexException;

/**
 * A Nix list, as a read-only array whose elements are evaluated when they are read.
 *
 * <p>A call of Python costs many times what reading an array does. So the first read in a page
 * fetches all of its elements that are evaluated already, and each element is kept once known.
 */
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

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new ValueMessages<>(NixList.class) {
        @Override
        public boolean hasArrayElements(Object receiver) {
          return true;
        }

        @Override
        public long getArraySize(Object receiver) {
          return self(receiver).size;
        }

        @Override
        public boolean isArrayElementReadable(Object receiver, long index) {
          return 0 <= index && index < self(receiver).size;
        }

        @Override
        public Object readArrayElement(Object receiver, long index)
            throws InvalidArrayIndexException {
          if (!isArrayElementReadable(receiver, index)) {
            throw InvalidArrayIndexException.create(index);
          }
          return self(receiver).get((int) index);
        }
      };
}
