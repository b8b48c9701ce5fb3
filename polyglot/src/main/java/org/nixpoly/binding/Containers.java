package org.nixpoly.binding;

import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.nixpoly.polyglot.Data;

/** Decodes lists, sets, arrays and maps. The collections that it gives cannot be changed. */
final class Containers {
  private Containers() {}

  private static List<Object> elements(Data.Items list, Decoder element, Place place) {
    Object[] elements = new Object[list.elements().length];
    for (int i = 0; i < elements.length; i++) {
      elements[i] = element.decode(list.elements()[i], place.inside(i));
    }
    return Collections.unmodifiableList(Arrays.asList(elements));
  }

  /** {@code keys} decodes each name. */
  private static Object entries(Data.Attrs set, Decoder keys, Decoder member, Place place) {
    Map<Object, Object> map = new LinkedHashMap<>();
    for (int i = 0; i < set.names().length; i++) {
      Place inside = place.inside(set.names()[i]);
      Object key = keys.decode(set.names()[i], inside);
      if (key != null && map.containsKey(key)) {
        inside.refuse("another attribute stands for " + key + " too");
      } else if (key != null) {
        map.put(key, member.decode(set.members()[i], inside));
      }
    }
    return Collections.unmodifiableMap(map);
  }

  /** The decoder of names for a type of keys that has no converter, or null if there is none. */
  static Decoder namesAs(Class<?> type) {
    if (!type.isEnum()) {
      return type.isAssignableFrom(String.class) ? (name, place) -> name : null;
    }
    Object[] constants = type.getEnumConstants();
    return (name, place) -> {
      Object key = Scalars.constantNamed((String) name, constants);
      return key != null ? key : place.refuse("the name must be " + Scalars.choices(constants));
    };
  }

  record Sequence(Class<?> type, Supplier<Decoder> part) implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      if (!(data instanceof Data.Items list)) {
        return place.mismatch(data, "a list");
      }
      int before = place.mistakes();
      List<Object> elements = elements(list, part.get(), place);
      if (place.mistakes() > before) {
        return null;
      } else if (type == Set.class) {
        return Collections.unmodifiableSet(new LinkedHashSet<>(elements));
      } else if (!type.isArray()) {
        return elements;
      }
      Object array = Array.newInstance(type.componentType(), elements.size());
      for (int i = 0; i < elements.size(); i++) {
        Array.set(array, i, elements.get(i));
      }
      return array;
    }

    @Override
    public Decoder element() {
      return part.get();
    }
  }

  record Mapping(Class<?> keyType, Decoder keys, Supplier<Decoder> part) implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      if (keys == null) {
        throw new IllegalArgumentException(
            "the keys of a map must be strings or enums, or be converted to strings: " + keyType);
      }
      return data instanceof Data.Attrs set
          ? entries(set, keys, part.get(), place)
          : place.mismatch(data, "a set");
    }

    @Override
    public Map<String, Decoder> members() {
      return Map.of();
    }

    @Override
    public Decoder others() {
      return part.get();
    }
  }

  /** Gives lists, maps and scalars. A function stays a polyglot value, if one can be had. */
  static final class Plain implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      if (data instanceof Data.Items list) {
        return elements(list, this, place);
      } else if (data instanceof Data.Attrs set) {
        return entries(set, this, this, place);
      } else if (data instanceof Data.Lazy) {
        boolean isDetached = place.decoding().mode() == Mode.DETACHED;
        return isDetached ? place.mismatch(data, "data") : place.valueOf(data);
      }
      return data instanceof Data.Host host ? host.object() : data;
    }

    @Override
    public Decoder element() {
      return this;
    }

    @Override
    public Map<String, Decoder> members() {
      return Map.of();
    }

    @Override
    public Decoder others() {
      return this;
    }
  }
}
