package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.utilities.TriState;

/** A Nix value that Java has no type for. Numbers, Booleans and plain strings cross as they are. */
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

  /** What all Nix values answer alike. */
  abstract static class ValueMessages<T extends NixValue> extends Messages<T> {
    ValueMessages(Class<T> type) {
      super(type);
    }

    @Override
    @TruffleBoundary
    public Object toDisplayString(Object receiver, boolean allowSideEffects) {
      T value = self(receiver);
      return value.context.evaluate(Bridge.Entry.SHOW, value.handle);
    }

    @Override
    protected TriState isIdenticalOrUndefined(Object receiver, Object other) {
      return other instanceof NixValue value
          ? TriState.valueOf(self(receiver).handle == value.handle)
          : TriState.UNDEFINED;
    }

    @Override
    @TruffleBoundary
    public int identityHashCode(Object receiver) {
      return System.identityHashCode(self(receiver).handle);
    }
  }
}
