package org.nixpoly.binding;

import java.util.List;
import java.util.Map;
import org.nixpoly.polyglot.Data;

/**
 * Makes the objects of one type from {@link Data}. The other methods say which parts of a value it
 * needs. They look up the decoders of those parts only when asked, since types recur.
 */
interface Decoder {
  /** Returns null after it has noted a mistake. */
  Object decode(Object data, Place place);

  /** The decoders that it passes the very same value to. */
  default List<Decoder> delegates() {
    return List.of();
  }

  /** The decoder of a list's elements, or null if it takes no list. */
  default Decoder element() {
    return null;
  }

  /** The decoders of the attributes that it knows by name, or null if it takes no set. */
  default Map<String, Decoder> members() {
    return null;
  }

  /** The decoder of all other attributes, or null. */
  default Decoder others() {
    return null;
  }

  default boolean keepsWhole() {
    return false;
  }

  default boolean takesOutput() {
    return false;
  }

  /** Whether it gives this object of the host's, if Nix hands that back. */
  default boolean takes(Object host) {
    return false;
  }
}
