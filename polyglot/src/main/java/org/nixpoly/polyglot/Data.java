package org.nixpoly.polyglot;

import org.nixpoly.polyglot.Bridge.Opaque;

/**
 * The parts of a Nix value that a {@link Plan} has asked for.
 *
 * <p>Each part is null, a {@code Boolean}, an {@code Integer}, a {@code Long}, a {@code Double}, a
 * {@code String}, or one of the records here.
 */
public final class Data {
  /** A list. {@code whole} is null unless the plan keeps it. */
  public record Items(Object[] elements, Lazy whole) {}

  /** A set. The members that the plan did not want are null. */
  public record Attrs(String[] names, Object[] members, Lazy whole) {
    /** The position of an attribute, or -1. */
    public int find(String name) {
      for (int i = 0; i < names.length; i++) {
        if (names[i].equals(name)) {
          return i;
        }
      }
      return -1;
    }
  }

  /** A function, or a list or set that was not entered. {@code guest} suits {@code asValue}. */
  public record Lazy(Object guest) {}

  /** An object of the host's that Nix has handed back. */
  public record Host(Object object) {}

  static final Opaque LIST_MARK = new Opaque("list");
  static final Opaque SET_MARK = new Opaque("set");

  private final Object[] items;
  private int next;

  /**
   * Reads what {@code Flattener} in {@code nixpoly/bridge/flat.py} has written from an index on.
   */
  Data(Object[] items, int start) {
    this.items = items;
    this.next = start;
  }

  Object read(Plan plan) {
    Object item = items[next++];
    if (item == LIST_MARK) {
      Object[] elements = new Object[Bridge.integer(items[next++])];
      Lazy whole = (Lazy) leaf(items[next++]);
      for (int i = 0; i < elements.length; i++) {
        elements[i] = read(plan.element());
      }
      return new Items(elements, whole);
    }
    return item == SET_MARK ? set(plan) : leaf(item);
  }

  private Attrs set(Plan plan) {
    String[] names = new String[Bridge.integer(items[next++])];
    Object[] members = new Object[names.length];
    Lazy whole = (Lazy) leaf(items[next++]);
    for (int i = 0; i < names.length; i++) {
      Object name = Bridge.received(items[next++]);
      boolean isKnown = name instanceof Integer;
      names[i] = isKnown ? plan.names().get((int) name) : (String) name;
      members[i] = read(isKnown ? plan.member((int) name) : plan.others());
    }
    return new Attrs(names, members, whole);
  }

  private static Object leaf(Object item) {
    if (item instanceof Opaque host) {
      return new Host(host.value());
    }
    Object value = Bridge.received(item);
    return value instanceof NixNull ? null : value instanceof NixValue ? new Lazy(value) : value;
  }
}
