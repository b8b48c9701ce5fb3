package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleLanguage;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.library.LibraryExport;
import java.util.function.Function;

/**
 * How the objects of one class answer Truffle's interop messages. A subclass overrides those that
 * the class supports. It has no state, so one instance serves every call site.
 */
abstract class Messages<T> extends InteropLibrary {
  private final Class<T> type;

  Messages(Class<T> type) {
    this.type = type;
  }

  final T self(Object receiver) {
    return type.cast(receiver);
  }

  @Override
  public final boolean accepts(Object receiver) {
    return receiver.getClass() == type;
  }

  @Override
  public final boolean isAdoptable() {
    return false;
  }

  @Override
  public final boolean hasLanguage(Object receiver) {
    return true;
  }

  @Override
  public final Class<? extends TruffleLanguage<?>> getLanguage(Object receiver) {
    return NixLanguage.class;
  }

  @Override
  public abstract Object toDisplayString(Object receiver, boolean allowSideEffects);

  /** Tells Truffle where the messages of {@code type} and its subclasses are. */
  static <T> void export(Class<T> type, Function<T, Messages<?>> messages) {
    LibraryExport.register(
        type,
        new LibraryExport<InteropLibrary>(InteropLibrary.class, type, false) {
          @Override
          protected InteropLibrary createUncached(Object receiver) {
            return messages.apply(type.cast(receiver));
          }

          @Override
          protected InteropLibrary createCached(Object receiver) {
            return createUncached(receiver);
          }
        });
  }
}
