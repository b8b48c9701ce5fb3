package org.nixpoly;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.graalvm.polyglot.Value;

/** Walks a Nix value and a Java type together. It uses nothing but the polyglot API. */
final class Decoder {
  /** A Nix value may hold itself, and the walk must end before Java's stack does. */
  private static final int DEEPEST = 200;

  /** A class, and what its type variables stand for. */
  private record Target(Class<?> raw, List<Target> arguments) {
    static final Target ANY = new Target(Object.class, List.of());

    /** Resolves a type that is written inside this class. */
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
        return argument(Arrays.asList(raw.getTypeParameters()).indexOf(variable));
      }
      Class<?> plain = (Class<?>) type;
      Class<?> part = plain.componentType();
      return new Target(plain, part == null ? List.of() : List.of(resolve(part)));
    }

    Target argument(int index) {
      return 0 <= index && index < arguments.size() ? arguments.get(index) : ANY;
    }
  }

  private final boolean ignoresUnknown;

  Decoder(boolean ignoresUnknown) {
    this.ignoresUnknown = ignoresUnknown;
  }

  Object decode(Value value, Type type, Place place) {
    return decode(value, Target.ANY.resolve(type), place);
  }

  private Object decode(Value value, Target target, Place place) {
    if (place.depth() > DEEPEST) {
      throw place.refuse(value, "it nests more than " + DEEPEST + " levels deep");
    }
    Class<?> type = target.raw;
    if (type == Value.class) {
      return value;
    } else if (type == Object.class) {
      return plain(value, place);
    } else if (type == Optional.class) {
      return Optional.ofNullable(value.isNull() ? null : decode(value, target.argument(0), place));
    } else if (type == List.class || type == Collection.class || type == Iterable.class) {
      return elements(value, target.argument(0), place);
    } else if (type == Set.class) {
      var elements = new LinkedHashSet<>(elements(value, target.argument(0), place));
      return Collections.unmodifiableSet(elements);
    } else if (type.isArray()) {
      return array(elements(value, target.argument(0), place), type);
    } else if (type == Map.class) {
      return map(value, target, place);
    } else if (type.isRecord()) {
      return record(value, target, place);
    }
    Object scalar = Scalars.decode(value, type, place);
    if (scalar == null) {
      throw new IllegalArgumentException("cannot decode a Nix value into " + type.getName());
    }
    return scalar;
  }

  /** Returns lists, maps and scalars. A function stays a {@link Value}. */
  private Object plain(Value value, Place place) {
    if (value.hasArrayElements()) {
      return elements(value, Target.ANY, place);
    } else if (isSet(value)) {
      return map(value, Target.ANY, place);
    }
    return value.canExecute() ? value : value.as(Object.class);
  }

  private List<Object> elements(Value list, Target element, Place place) {
    if (!list.hasArrayElements()) {
      throw place.mismatch(list, "a list");
    }
    List<Object> elements = new ArrayList<>();
    for (int index = 0; index < list.getArraySize(); index++) {
      elements.add(decode(list.getArrayElement(index), element, place.inside(list, index)));
    }
    return Collections.unmodifiableList(elements);
  }

  private static Object array(List<Object> elements, Class<?> type) {
    Object array = Array.newInstance(type.componentType(), elements.size());
    for (int index = 0; index < elements.size(); index++) {
      Array.set(array, index, elements.get(index));
    }
    return array;
  }

  private Map<Object, Object> map(Value set, Target target, Place place) {
    Class<?> keyType = target.argument(0).raw;
    if (!keyType.isEnum() && !keyType.isAssignableFrom(String.class)) {
      throw new IllegalArgumentException("the keys of a map must be strings or enums: " + keyType);
    }
    Object[] constants = keyType.getEnumConstants();
    Map<Object, Object> map = new LinkedHashMap<>();
    for (String name : names(set, place)) {
      Place inside = place.inside(set, name);
      Object key = constants == null ? name : Scalars.constantNamed(name, constants);
      if (key == null) {
        throw inside.refuse(set, "the name must be " + Scalars.choices(constants));
      }
      map.put(key, decode(set.getMember(name), target.argument(1), inside));
    }
    return Collections.unmodifiableMap(map);
  }

  private Object record(Value set, Target target, Place place) {
    Set<String> unknown = names(set, place);
    RecordComponent[] components = target.raw.getRecordComponents();
    List<String> names = new ArrayList<>();
    for (RecordComponent component : components) {
      String name = component.getName();
      String hyphenated = name.replaceAll("(?<=[a-z0-9])(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
      names.add(!set.hasMember(name) && set.hasMember(hyphenated) ? hyphenated : name);
    }
    names.forEach(unknown::remove);
    if (!ignoresUnknown && !unknown.isEmpty()) {
      String name = unknown.iterator().next();
      String complaint = target.raw.getSimpleName() + " has no component '" + name + "'";
      throw place.inside(set, name).refuse(set, complaint);
    }
    Object[] arguments = new Object[components.length];
    for (int i = 0; i < components.length; i++) {
      Place inside = place.inside(set, names.get(i));
      if (set.hasMember(names.get(i))) {
        Target component = target.resolve(components[i].getGenericType());
        arguments[i] = decode(set.getMember(names.get(i)), component, inside);
      } else if (components[i].getType() == Optional.class) {
        arguments[i] = Optional.empty();
      } else {
        throw inside.refuse(set, "this required attribute is missing");
      }
    }
    return construct(target.raw, arguments, set, place);
  }

  /** An {@link IllegalArgumentException} from the record's own checks means an invalid value. */
  private static Object construct(Class<?> type, Object[] arguments, Value set, Place place) {
    var types = Arrays.stream(type.getRecordComponents()).map(RecordComponent::getType);
    try {
      Constructor<?> constructor = type.getDeclaredConstructor(types.toArray(Class<?>[]::new));
      constructor.trySetAccessible();
      return constructor.newInstance(arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof IllegalArgumentException complaint) {
        throw place.refuse(set, String.valueOf(complaint.getMessage()));
      } else if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) e.getCause(); // A canonical constructor declares no exceptions.
    } catch (ReflectiveOperationException e) {
      String remedy = "; open its package to the module org.nixpoly";
      throw new IllegalArgumentException("cannot construct " + type.getName() + remedy, e);
    }
  }

  private static Set<String> names(Value set, Place place) {
    if (!isSet(set)) {
      throw place.mismatch(set, "a set");
    }
    return new LinkedHashSet<>(set.getMemberKeys());
  }

  private static boolean isSet(Value value) {
    return value.hasMembers() && !value.isString() && !value.isNumber() && !value.isBoolean();
  }
}
