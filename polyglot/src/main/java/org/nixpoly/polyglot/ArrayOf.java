package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.interop.InvalidArrayIndexException;
import java.util.Arrays;

/** A read-only array: the names of an object's members, or several results of a call of Python. */
final class ArrayOf extends Exported {
  final Object[] items;

  ArrayOf(Object[] items) {
    this.items = items;
  }

  @Override
  Messages<?> messages() {
    return MESSAGES;
  }

  private static final Messages<?> MESSAGES =
      new Messages<>(ArrayOf.class) {
        @Override
        public boolean hasArrayElements(Object receiver) {
          return true;
        }

        @Override
        public long getArraySize(Object receiver) {
          return self(receiver).items.length;
        }

        @Override
        public boolean isArrayElementReadable(Object receiver, long index) {
          return 0 <= index && index < getArraySize(receiver);
        }

        @Override
        public Object readArrayElement(Object receiver, long index)
            throws InvalidArrayIndexException {
          if (!isArrayElementReadable(receiver, index)) {
            throw InvalidArrayIndexException.create(index);
          }
          return self(receiver).items[(int) index];
        }

        @Override
        @TruffleBoundary
        public Object toDisplayString(Object receiver, boolean allowSideEffects) {
          return Arrays.toString(self(receiver).items);
        }
      };
}
