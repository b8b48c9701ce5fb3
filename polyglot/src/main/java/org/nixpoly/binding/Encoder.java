package org.nixpoly.binding;

import java.io.File;
import java.lang.reflect.Array;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.graalvm.polyglot.Value;
import org.nixpoly.binding.Properties.Property;
import org.nixpoly.polyglot.Flat;

/** Writes an object down for Nix, by its class. Any number of threads may use this. */
public final class Encoder {
  /** An object may hold itself, and the walk must end before Java's stack does. */
  private static final int DEEPEST = 200;

  private interface Writer {
    void write(Flat flat, Object name, Object object, int depth);
  }

  private final List<Converter<?, ?>> converters;
  private final boolean takesValues;
  private final Map<Class<?>, Writer> writers = new ConcurrentHashMap<>();

  /** Polyglot values belong to a context, so they can be taken only for a known one. */
  public Encoder(List<Converter<?, ?>> converters, boolean takesValues) {
    this.converters = converters;
    this.takesValues = takesValues;
  }

  /** A class that has no form in Nix is an {@link IllegalArgumentException}. */
  public Flat encode(Object object) {
    Flat flat = new Flat();
    write(flat, null, object, 0);
    return flat;
  }

  private void write(Flat flat, Object name, Object object, int depth) {
    if (object == null || object instanceof Integer || object instanceof String) {
      flat.add(name, object);
      return;
    }
    Class<?> type = object.getClass();
    if (depth > DEEPEST) {
      throw cannotEncode(type, "it holds itself, or nests more than " + DEEPEST + " levels deep");
    }
    Writer writer = writers.get(type);
    if (writer == null) {
      writer = writers.computeIfAbsent(type, this::writerOf);
    }
    writer.write(flat, name, object, depth + 1);
  }

  /** Returns the first converter that takes this class, or null. */
  private Converter<?, ?> converterOf(Class<?> type) {
    for (Converter<?, ?> converter : converters) {
      if (converter.type().isAssignableFrom(type)) {
        return converter;
      }
    }
    return null;
  }

  private Writer writerOf(Class<?> type) {
    Converter<?, ?> converter = converterOf(type);
    if (converter != null) {
      return (flat, name, object, depth) -> write(flat, name, converter.encode(object), depth);
    }
    if (isScalar(type)) {
      return (flat, name, object, depth) -> flat.add(name, scalar(object));
    } else if (type == Optional.class) {
      return (flat, name, object, depth) ->
          write(flat, name, ((Optional<?>) object).orElse(null), depth - 1);
    } else if (type.isArray()) {
      return this::writeArray;
    } else if (!type.isRecord() && Map.class.isAssignableFrom(type)) {
      return this::writeMap;
    } else if (!type.isRecord() && Iterable.class.isAssignableFrom(type)) {
      return this::writeIterable;
    } else if (type == Value.class) {
      throw cannotEncode(type, "it belongs to a context, and only Nix.encode can take it there");
    }
    return compositeWriter(Properties.of(type));
  }

  private boolean isScalar(Class<?> type) {
    return Scalars.decoderOf(type) != null
        || type == Character.class
        || type == File.class
        || Enum.class.isAssignableFrom(type)
        || Path.class.isAssignableFrom(type)
        || type == Value.class && takesValues;
  }

  private static Object scalar(Object object) {
    if (object instanceof Enum<?> constant) {
      return constant.name();
    } else if (object instanceof Short || object instanceof Byte) {
      return ((Number) object).intValue();
    } else if (object instanceof Float) {
      return Double.valueOf(object.toString()); // So that 0.1f is Nix's 0.1.
    } else if (object instanceof BigInteger number) {
      return number.bitLength() < Long.SIZE
          ? number.longValue()
          : new Flat.Refusal("cannot convert " + number + " to a Nix value: it needs over 64 bits");
    } else if (object instanceof File file) {
      return file.toPath();
    }
    boolean isText = object instanceof Character || Scalars.isText(object.getClass());
    return isText ? object.toString() : object;
  }

  private void writeArray(Flat flat, Object name, Object array, int depth) {
    flat.beginList(name);
    for (int i = 0; i < Array.getLength(array); i++) {
      write(flat, null, Array.get(array, i), depth);
    }
    flat.end(null);
  }

  private void writeIterable(Flat flat, Object name, Object iterable, int depth) {
    flat.beginList(name);
    for (Object element : (Iterable<?>) iterable) {
      write(flat, null, element, depth);
    }
    flat.end(null);
  }

  private void writeMap(Flat flat, Object name, Object map, int depth) {
    flat.beginSet(name);
    Set<String> names = new HashSet<>();
    for (Map.Entry<?, ?> entry : ((Map<?, ?>) map).entrySet()) {
      Object key = nameOf(entry.getKey());
      if (!(key instanceof String text)) {
        throw cannotEncode(map.getClass(), "its key " + key + " does not stand for a string");
      } else if (!names.add(text)) {
        throw cannotEncode(map.getClass(), "two of its keys have the name " + text);
      }
      write(flat, Flat.prepared(text), entry.getValue(), depth);
    }
    flat.end(null);
  }

  private Object nameOf(Object key) {
    Converter<?, ?> converter = key == null ? null : converterOf(key.getClass());
    if (converter != null) {
      return converter.encode(key);
    }
    return key instanceof Enum<?> constant ? constant.name() : key;
  }

  private Writer compositeWriter(Properties properties) {
    Class<?> type = properties.type();
    List<Property> readable = new ArrayList<>(properties.all());
    readable.removeIf(property -> property.getter() == null);
    if (readable.isEmpty() && !type.isRecord()) {
      throw cannotEncode(type, "use a record or a bean, or give the evaluator a converter");
    }
    Object[] names = readable.stream().map(property -> Flat.prepared(property.name())).toArray();
    Object tag = Choice.isTagged(properties) ? Flat.prepared(type.getSimpleName()) : null;
    Object tagName = Flat.prepared(Choice.TAG);
    return (flat, name, object, depth) -> {
      flat.beginSet(name);
      if (tag != null) {
        flat.add(tagName, tag);
      }
      for (int i = 0; i < names.length; i++) {
        write(flat, names[i], readable.get(i).get(object), depth);
      }
      flat.end(object);
    };
  }

  private static IllegalArgumentException cannotEncode(Class<?> type, String reason) {
    return new IllegalArgumentException("cannot encode " + type.getTypeName() + ": " + reason);
  }
}
