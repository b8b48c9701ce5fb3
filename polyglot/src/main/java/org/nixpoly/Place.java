package org.nixpoly;

import java.util.ArrayList;
import java.util.List;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;

/**
 * Where a value is: its {@code key}, which is a name or an index, in the set or list {@code owner}.
 * The owner is in turn at the place {@code outer}.
 */
record Place(Place outer, Value owner, Object key, int depth) {
  static final Place TOP = new Place(null, null, null, 0);

  /** The language answers this source with a function that throws a validation error. */
  private static final Source REFUSAL =
      Source.newBuilder("nix", "null", "org.nixpoly.refusal").internal(true).buildLiteral();

  Place inside(Value setOrList, Object nameOrIndex) {
    return new Place(this, setOrList, nameOrIndex, depth + 1);
  }

  /** Throws the Nix error that says that {@code value}, which is at this place, is invalid. */
  RuntimeException refuse(Value value, String complaint) {
    List<Object> arguments = new ArrayList<>(List.of(complaint));
    for (Place place = this; place != TOP; place = place.outer) {
      arguments.add(place.owner);
      arguments.add(place.key);
    }
    value.getContext().eval(REFUSAL).execute(arguments.toArray());
    throw new AssertionError("the refusal returned");
  }

  /** Throws the error for a value that is not what {@code wanted} describes. */
  RuntimeException mismatch(Value value, String wanted) {
    return refuse(value, "expected " + wanted + " but found " + describe(value));
  }

  private static String describe(Value value) {
    if (value.isNull()) {
      return "null";
    }
    if (value.isString()) {
      return "a string: \"" + value.asString() + "\"";
    }
    if (value.isNumber()) {
      return (Scalars.isInteger(value) ? "an integer: " : "a float: ") + value;
    }
    if (value.isBoolean()) {
      return "a Boolean: " + value;
    }
    String kind = value.hasArrayElements() ? "a list" : value.hasMembers() ? "a set" : "a function";
    return kind + ": " + value;
  }
}
