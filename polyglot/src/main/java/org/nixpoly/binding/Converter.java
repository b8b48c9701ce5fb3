package org.nixpoly.binding;

import java.util.function.Function;

/** Lets a {@code type} of the host's stand in Nix as a {@code plain} one. */
public record Converter<T, P>(
    Class<T> type,
    Class<P> plain,
    Function<? super P, ? extends T> fromPlain,
    Function<? super T, ? extends P> toPlain) {

  @SuppressWarnings("unchecked") // `plain` may be a primitive type, which cannot cast.
  Object decode(Object decoded) {
    return fromPlain.apply((P) decoded);
  }

  Object encode(Object object) {
    return toPlain.apply(type.cast(object));
  }
}
