package org.nixpoly.polyglot;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * Copies a Java array or a plain list of integers in one go. Reading those runs no host code and
 * cannot fail, so nothing is gained by delaying it, and it is many times quicker.
 */
final class PlainIntegers {
  private static final Set<Class<?>> PLAIN_LISTS =
      Set.of(ArrayList.class, Arrays.asList().getClass(), List.of().getClass());

  private PlainIntegers() {}

  /** The integers, or null if {@code java} is anything else. */
  static Object[] of(Object java) {
    if (java instanceof int[] ints) {
      Object[] items = new Object[ints.length];
      Arrays.setAll(items, i -> ints[i]);
      return items;
    }
    if (java instanceof long[] longs) {
      Object[] items = new Object[longs.length];
      Arrays.setAll(items, i -> Bridge.narrow(longs[i]));
      return items;
    }
    if (java instanceof Object[] array) {
      return narrowed(array);
    }
    boolean plain = java != null && PLAIN_LISTS.contains(java.getClass());
    return plain ? narrowed(((List<?>) java).toArray()) : null;
  }

  private static Object[] narrowed(Object[] boxed) {
    Object[] items = new Object[boxed.length];
    for (int i = 0; i < items.length; i++) {
      if (boxed[i] instanceof Integer) {
        items[i] = boxed[i];
      } else if (boxed[i] instanceof Long number) {
        items[i] = Bridge.narrow(number);
      } else {
        return null;
      }
    }
    return items;
  }
}
