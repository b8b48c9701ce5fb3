package org.nixpoly.binding;

import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A class, and what its type variables stand for. An array has its element type as the argument.
 */
record Target(Class<?> raw, List<Target> arguments) {
  static final Target ANY = new Target(Object.class, List.of());

  /** Resolves a type that is written inside this class, or inside one of its superclasses. */
  Target resolve(Type type) {
    if (type instanceof ParameterizedType generic) {
      var given = Arrays.stream(generic.getActualTypeArguments()).map(this::resolve);
      return new Target((Class<?>) generic.getRawType(), given.toList());
    } else if (type instanceof GenericArrayType array) {
      Target element = resolve(array.getGenericComponentType());
      return new Target(element.raw.arrayType(), List.of(element));
    } else if (type instanceof WildcardType wildcard) {
      return resolve(wildcard.getUpperBounds()[0]);
    } else if (type instanceof TypeVariable<?> variable) {
      int index = Arrays.asList(raw.getTypeParameters()).indexOf(variable);
      Type parent = raw.getGenericSuperclass();
      return index >= 0 || parent == null ? argument(index) : resolve(parent).resolve(variable);
    }
    Class<?> plain = (Class<?>) type;
    Class<?> part = plain.componentType();
    return new Target(plain, part == null ? List.of() : List.of(resolve(part)));
  }

  Target argument(int index) {
    return 0 <= index && index < arguments.size() ? arguments.get(index) : ANY;
  }

  /** A direct subtype, with the arguments that it passes on to this one. */
  Target subtype(Class<?> subtype) {
    List<Type> parents = new ArrayList<>(List.of(subtype.getGenericInterfaces()));
    parents.add(subtype.getGenericSuperclass());
    for (Type parent : parents) {
      if (parent instanceof ParameterizedType generic && generic.getRawType() == raw) {
        List<Type> passed = List.of(generic.getActualTypeArguments());
        var own = Arrays.stream(subtype.getTypeParameters());
        return new Target(subtype, own.map(each -> argument(passed.indexOf(each))).toList());
      }
    }
    return new Target(subtype, List.of());
  }
}
