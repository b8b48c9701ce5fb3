package org.nixpoly.binding;

import java.util.ArrayList;
import java.util.List;
import org.graalvm.polyglot.Value;
import org.nixpoly.polyglot.Data;
import org.nixpoly.polyglot.Gateway;
import org.nixpoly.polyglot.Gateway.Mistake;

/** Where a decoder is: at a {@code key}, which is a name or an index, inside {@code outer}. */
record Place(Decoding decoding, Place outer, Object key) {
  /** What all the places of one value share. */
  record Decoding(Gateway gateway, Mode mode, List<Mistake> mistakes) {}

  Place inside(Object nameOrIndex) {
    return new Place(decoding, this, nameOrIndex);
  }

  /** A decoder compares this before and after its parts, and makes nothing of faulty ones. */
  int mistakes() {
    return decoding.mistakes.size();
  }

  /** Notes a mistake here. It returns null, for the decoder to give in place of an object. */
  <T> T refuse(String complaint) {
    return refuse(complaint, List.of());
  }

  /** Does the same for an attribute whose name is none of the {@code known} ones. */
  <T> T refuse(String complaint, List<String> known) {
    List<Object> path = new ArrayList<>();
    for (Place place = this; place.outer != null; place = place.outer) {
      path.add(0, place.key);
    }
    decoding.mistakes.add(new Mistake(path, complaint, known));
    return null;
  }

  /** Notes that {@code data} is not what {@code wanted} describes. */
  <T> T mismatch(Object data, String wanted) {
    return refuse("expected " + wanted + " but found " + describe(data));
  }

  Value valueOf(Object data) {
    return decoding.gateway.valueOf(data);
  }

  private String describe(Object data) {
    if (data == null) {
      return "null";
    } else if (data instanceof String) {
      return "a string: \"" + data + "\"";
    } else if (data instanceof Number) {
      return (data instanceof Double ? "a float: " : "an integer: ") + data;
    } else if (data instanceof Boolean) {
      return "a Boolean: " + data;
    } else if (data instanceof Data.Lazy) {
      Value value = valueOf(data);
      String kind = value.hasArrayElements() ? "list" : value.hasMembers() ? "set" : "function";
      return "a " + kind + ": " + value;
    }
    return data instanceof Data.Items ? "a list" : "a set";
  }
}
