package org.nixpoly;

import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.TypeLiteral;
import org.graalvm.polyglot.Value;

/**
 * Decodes Nix values into records, enums, {@code Optional}s and collections, which {@link Value#as}
 * cannot do.
 *
 * <p>A value that does not fit is a {@link PolyglotException} of kind {@code validation}, which
 * names the attribute and its place in the source. A type that no Nix value could fit is an {@link
 * IllegalArgumentException}.
 */
public final class Nix {
  private Nix() {}

  /** Decodes a value. An attribute that a record has no component for is an error. */
  @SuppressWarnings("unchecked")
  public static <T> T decode(Value value, Class<T> type) {
    return (T) new Decoder(false).decode(value, type, Place.TOP);
  }

  /** Does the same for a generic type, as in {@code new TypeLiteral<List<Server>>() {}}. */
  @SuppressWarnings("unchecked")
  public static <T> T decode(Value value, TypeLiteral<T> type) {
    return (T) new Decoder(false).decode(value, type.getType(), Place.TOP);
  }

  /** Decodes only the attributes that records have components for, and evaluates no others. */
  @SuppressWarnings("unchecked")
  public static <T> T decodeKnown(Value value, Class<T> type) {
    return (T) new Decoder(true).decode(value, type, Place.TOP);
  }

  /** Does the same for a generic type. */
  @SuppressWarnings("unchecked")
  public static <T> T decodeKnown(Value value, TypeLiteral<T> type) {
    return (T) new Decoder(true).decode(value, type.getType(), Place.TOP);
  }
}
