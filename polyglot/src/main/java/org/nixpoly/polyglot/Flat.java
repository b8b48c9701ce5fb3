package org.nixpoly.polyglot;

import com.oracle.truffle.api.strings.TruffleString;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.nixpoly.polyglot.Bridge.Opaque;

/**
 * A whole value on its way to Nix, as the pairs that {@code build} in {@code
 * nixpoly/bridge/flat.py} reads. It is written outside any context, and used once.
 *
 * <p>Each member has a name, which is null in a list and for the value itself.
 */
public final class Flat {
  /** A member that Nix cannot hold. It is an error of kind {@code type}. */
  public record Refusal(String message) {}

  private enum Mark {
    LIST,
    SET,
    END
  }

  /** The first two are left free for the other arguments of a call. */
  static final int START = 2;

  private Object[] items = new Object[64];
  private int size = START;

  /** A name that is used again and again, in the form that crosses quickest. */
  public static Object prepared(String name) {
    return isPlain(name)
        ? TruffleString.fromJavaStringUncached(name, TruffleString.Encoding.UTF_32)
        : name;
  }

  /** Whether a string is the same in Nix, where strings are bytes. */
  static boolean isPlain(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) == 0 || text.charAt(i) > 127) {
        return false;
      }
    }
    return true;
  }

  /**
   * Adds null, a Boolean, an integer or a double, a string, a path, a polyglot {@code Value} or a
   * {@link Refusal}.
   */
  public void add(Object name, Object member) {
    if (size == items.length) {
      items = Arrays.copyOf(items, 2 * size);
    }
    items[size++] = name;
    items[size++] = member;
  }

  public void beginList(Object name) {
    add(name, Mark.LIST);
  }

  public void beginSet(Object name) {
    add(name, Mark.SET);
  }

  /** Closes a list or a set. If Nix hands a set back unchanged, it stands for {@code host}. */
  public void end(Object host) {
    add(Mark.END, host == null ? null : new Opaque(host));
  }

  int size() {
    return size;
  }

  void replaceAll(UnaryOperator<Object> replacement) {
    for (int i = START; i < size; i++) {
      items[i] = replacement.apply(items[i]);
    }
  }

  /** The arguments for Python, in which {@code convert} has made Nix values of all the rest. */
  Object[] arguments(Bridge bridge, UnaryOperator<Object> convert) {
    Object[] arguments = Arrays.copyOf(items, size);
    for (int i = START; i < size; i++) {
      Object item = arguments[i];
      if (item == null) {
        arguments[i] = bridge.none;
      } else if (item instanceof Mark mark) {
        arguments[i] = bridge.marks[mark.ordinal()];
      } else if (!(item instanceof Integer || item instanceof TruffleString)) {
        arguments[i] = convert.apply(item);
      }
    }
    return arguments;
  }
}
