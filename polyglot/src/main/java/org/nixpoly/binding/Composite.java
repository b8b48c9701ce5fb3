package org.nixpoly.binding;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.nixpoly.binding.Properties.Property;
import org.nixpoly.polyglot.Data;

/** Decodes a set into a record or a bean. What a bean's set lacks keeps its default. */
final class Composite implements Decoder {
  private record Part(
      Property property, String hyphenated, Class<?> type, Supplier<Decoder> decoder) {
    int findIn(Data.Attrs set) {
      int index = set.find(property.name());
      return index >= 0 ? index : set.find(hyphenated);
    }
  }

  private final Properties properties;
  private final boolean isRecord;
  private final boolean isTagged;
  private final List<Part> parts = new ArrayList<>();

  Composite(Decoders decoders, Target target, Properties properties) {
    this.properties = properties;
    isRecord = target.raw().isRecord();
    isTagged = Choice.isTagged(properties);
    for (Property property : properties.all()) {
      if (isRecord || property.setter() != null) {
        Target type = target.resolve(property.type());
        String hyphenated = Properties.hyphenated(property.name());
        parts.add(new Part(property, hyphenated, type.raw(), decoders.later(type)));
      }
    }
  }

  /** The text of an exception by which the host's own code refuses a value. */
  static String complaint(RuntimeException refusal) {
    if (refusal instanceof Properties.Inaccessible) {
      throw refusal;
    }
    return refusal.getMessage() == null ? refusal.toString() : refusal.getMessage();
  }

  @Override
  public Object decode(Object data, Place place) {
    if (data instanceof Data.Host host && takes(host.object())) {
      return host.object();
    }
    if (!(data instanceof Data.Attrs set)) {
      return place.mismatch(data, "a set");
    }
    int before = place.mistakes();
    int[] found = find(set);
    refuseUnknown(set, found, place);
    Object[] values = new Object[found.length];
    for (int i = 0; i < found.length; i++) {
      Part part = parts.get(i);
      if (found[i] >= 0) {
        Object member = set.members()[found[i]];
        boolean isUnset = member == null && !isRecord && canBeNull(part.type);
        Place inside = place.inside(set.names()[found[i]]);
        values[i] = isUnset ? null : part.decoder.get().decode(member, inside);
      } else if (isRequired(part)) {
        place.inside(part.property.name()).refuse("this required attribute is missing");
      } else {
        values[i] = Optional.empty();
      }
    }
    if (place.mistakes() > before) {
      return null;
    }
    return isRecord ? record(values, place) : bean(values, set, found, place);
  }

  /** Whether the set has all the names that are needed and, unless they are ignored, no others. */
  boolean suits(Data.Attrs set, Mode mode) {
    int[] found = find(set);
    for (int i = 0; i < found.length; i++) {
      if (found[i] < 0 && isRequired(parts.get(i))) {
        return false;
      }
    }
    return mode == Mode.KNOWN || count(found) == set.names().length;
  }

  boolean isTagged() {
    return isTagged;
  }

  Class<?> type() {
    return properties.type();
  }

  private int[] find(Data.Attrs set) {
    int[] found = new int[parts.size()];
    for (int i = 0; i < found.length; i++) {
      found[i] = parts.get(i).findIn(set);
    }
    return found;
  }

  private static int count(int[] found) {
    int count = 0;
    for (int index : found) {
      count += index < 0 ? 0 : 1;
    }
    return count;
  }

  private boolean isRequired(Part part) {
    return isRecord && part.type != Optional.class;
  }

  private static boolean canBeNull(Class<?> type) {
    return !type.isPrimitive() && type != Optional.class;
  }

  private void refuseUnknown(Data.Attrs set, int[] found, Place place) {
    if (count(found) == set.names().length) {
      return;
    }
    List<String> unknown = new ArrayList<>(List.of(set.names()));
    Arrays.stream(found).filter(i -> i >= 0).forEach(i -> unknown.remove(set.names()[i]));
    unknown.sort(null);
    for (String name : unknown) {
      if (isTagged && name.equals(Choice.TAG)) {
        Object tag = set.members()[set.find(name)];
        if (!Choice.names(tag, type())) {
          place.inside(name).mismatch(tag, '"' + Choice.inNix(type()) + '"');
        }
      } else if (place.decoding().mode() != Mode.KNOWN) {
        refuseName(name, place.inside(name));
      }
    }
  }

  private void refuseName(String name, Place place) {
    if (parts.stream().anyMatch(part -> part.hyphenated.equals(name))) {
      place.refuse("this attribute is also given without hyphens");
    } else {
      String what = isRecord ? " has no component '" : " has no setter for '";
      var known = parts.stream().map(p -> name.contains("-") ? p.hyphenated : p.property.name());
      place.refuse(type().getSimpleName() + what + name + "'", known.toList());
    }
  }

  private Object record(Object[] values, Place place) {
    try {
      return properties.make(values);
    } catch (IllegalArgumentException e) {
      return place.refuse(complaint(e));
    }
  }

  private Object bean(Object[] values, Data.Attrs set, int[] found, Place place) {
    Object bean = properties.make();
    for (int i = 0; i < found.length; i++) {
      try {
        if (found[i] >= 0) {
          parts.get(i).property.set(bean, values[i]);
        }
      } catch (IllegalArgumentException e) {
        place.inside(set.names()[found[i]]).refuse(complaint(e));
      }
    }
    return bean;
  }

  @Override
  public Map<String, Decoder> members() {
    Map<String, Decoder> members = new HashMap<>();
    if (isTagged) {
      members.put(Choice.TAG, Scalars.decoderOf(String.class));
    }
    for (Part part : parts) {
      members.putIfAbsent(part.hyphenated, part.decoder.get());
      members.put(part.property.name(), part.decoder.get());
    }
    return members;
  }

  @Override
  public boolean takes(Object host) {
    // Java has forgotten the type arguments of the host's object, so that one is decoded afresh.
    return type().isInstance(host) && type().getTypeParameters().length == 0;
  }
}
