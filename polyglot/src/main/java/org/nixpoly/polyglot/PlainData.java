package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.interop.InteropLibrary;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/**
 * Copies small records, and the immutable lists and maps of {@code List.of} and {@code Map.of}, in
 * one pass. They cannot change, so nothing is gained by reading each member when Nix needs it, and
 * this is many times quicker. Whatever else they hold stays lazy.
 */
final class PlainData {
  /** The rest of a larger value is copied in further passes, if Nix needs it. */
  private static final int MOST_MEMBERS = 256;

  private static final int DEEPEST = 16;
  private static final InteropLibrary INTEROP = InteropLibrary.getUncached();
  private static final Set<Class<?>> LISTS = Set.of(List.of().getClass(), List.of(1).getClass());
  private static final Set<Class<?>> MAPS = Set.of(Map.of().getClass(), Map.of(1, 1).getClass());

  private record Component(Object name, Method accessor) {}

  private final Env env;
  private final Function<Object, Object> later;

  /** The classes that the context's {@code HostAccess} shows in full, and their components. */
  private final Map<Class<?>, List<Component>> shown = new HashMap<>();

  /** {@code later} makes the member that stands for a host object until Nix needs it. */
  PlainData(Env env, Function<Object, Object> later) {
    this.env = env;
    this.later = later;
  }

  /** The copy, or null if {@code java} is anything else. */
  Flat copy(Object java) {
    Flat flat = new Flat();
    return copyWhole(flat, null, java, 0) ? flat : null;
  }

  private void copyMember(Flat flat, Object name, Object member, int depth) {
    boolean isScalar =
        member == null
            || member instanceof Integer
            || member instanceof Long
            || member instanceof Boolean
            || member instanceof Double
            || member instanceof String text && Flat.isPlain(text);
    if (isScalar) {
      flat.add(name, member);
    } else if (member instanceof Enum<?> constant) {
      flat.add(name, constant.name());
    } else if (depth == DEEPEST || !copyWhole(flat, name, member, depth + 1)) {
      flat.add(name, later.apply(member));
    }
  }

  private boolean copyWhole(Flat flat, Object name, Object whole, int depth) {
    int room = MOST_MEMBERS - flat.size() / 2;
    if (whole instanceof Record && room > 0) {
      return copyRecord(flat, name, whole, depth);
    } else if (whole instanceof List<?> list && LISTS.contains(whole.getClass())) {
      if (list.size() > room || componentsOf(list) == null) {
        return false;
      }
      flat.beginList(name);
      for (int i = 0; i < list.size(); i++) {
        copyMember(flat, null, list.get(i), depth);
      }
    } else if (whole instanceof Map<?, ?> map && MAPS.contains(whole.getClass())) {
      if (map.size() > room || componentsOf(map) == null || !hasPlainKeys(map)) {
        return false;
      }
      flat.beginSet(name);
      map.forEach((key, member) -> copyMember(flat, key, member, depth));
    } else {
      return false;
    }
    flat.end(null);
    return true;
  }

  private static boolean hasPlainKeys(Map<?, ?> map) {
    for (Object key : map.keySet()) {
      if (!(key instanceof String text && Flat.isPlain(text))) {
        return false;
      }
    }
    return true;
  }

  private boolean copyRecord(Flat flat, Object name, Object record, int depth) {
    List<Component> components = componentsOf(record);
    if (components == null) {
      return false;
    }
    Object[] members = new Object[components.size()];
    try {
      for (int i = 0; i < members.length; i++) {
        members[i] = components.get(i).accessor.invoke(record);
      }
    } catch (ReflectiveOperationException e) {
      return false; // An accessor's exception is due only when Nix needs that component.
    }
    flat.beginSet(name);
    for (int i = 0; i < members.length; i++) {
      copyMember(flat, components.get(i).name, members[i], depth);
    }
    flat.end(record);
    return true;
  }

  /**
   * Returns null if the context hides any part of such an object, or shows it as something else.
   */
  private List<Component> componentsOf(Object whole) {
    List<Component> components = shown.get(whole.getClass());
    if (components == null && !shown.containsKey(whole.getClass())) {
      components = inspect(whole, env.asGuestValue(whole));
      shown.put(whole.getClass(), components);
    }
    return components;
  }

  private static List<Component> inspect(Object whole, Object guest) {
    boolean isCollection = INTEROP.hasArrayElements(guest) || INTEROP.hasHashEntries(guest);
    if (!(whole instanceof Record)) {
      return isCollection ? List.of() : null;
    } else if (isCollection || INTEROP.isExecutable(guest) || INTEROP.hasIterator(guest)) {
      return null;
    }
    List<Component> components = new ArrayList<>();
    for (RecordComponent component : whole.getClass().getRecordComponents()) {
      Method accessor = component.getAccessor();
      if (!INTEROP.isMemberInvocable(guest, component.getName()) || !accessor.trySetAccessible()) {
        return null;
      }
      components.add(new Component(Flat.prepared(component.getName()), accessor));
    }
    return components.isEmpty() ? null : components;
  }
}
