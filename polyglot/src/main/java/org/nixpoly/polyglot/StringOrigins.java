package org.nixpoly.polyglot;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Remembers the Nix values behind strings that are more than their text: paths, strings with a
 * context, and bytes that are not UTF-8. So hosts get real strings, and yet can hand them back.
 * Only the very same object counts, since an equal string may have another context, or none.
 */
final class StringOrigins {
  private final Map<Key, Object> handles = new ConcurrentHashMap<>();
  private final ReferenceQueue<String> collected = new ReferenceQueue<>();

  /** A new object equal to {@code text}, which stands for {@code handle} as long as it lives. */
  String remember(String text, Object handle) {
    for (Object stale = collected.poll(); stale != null; stale = collected.poll()) {
      handles.remove(stale);
    }
    String unique = new String(text);
    handles.put(new Key(unique, collected), handle);
    return unique;
  }

  /** The handle that {@code text} stands for, or null. */
  Object find(String text) {
    return handles.isEmpty() ? null : handles.get(new Key(text, null));
  }

  private static final class Key extends WeakReference<String> {
    private final int hash;

    Key(String text, ReferenceQueue<String> queue) {
      super(text, queue);
      hash = System.identityHashCode(text);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(Object other) {
      return this == other || other instanceof Key key && get() != null && key.refersTo(get());
    }
  }
}
