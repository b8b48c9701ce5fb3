package org.nixpoly.binding;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * What a record or a bean consists of. A bean has public getters and setters, or public fields.
 *
 * @param constructor a record's canonical one, a bean's without parameters, or null
 */
record Properties(Class<?> type, Constructor<?> constructor, List<Property> all) {
  /** The getter and the setter are each a method, a field or null. */
  record Property(String name, Type type, AccessibleObject getter, AccessibleObject setter) {
    Object get(Object owner) {
      try {
        return getter instanceof Method method ? method.invoke(owner) : ((Field) getter).get(owner);
      } catch (ReflectiveOperationException e) {
        throw unwrapped(e, owner.getClass());
      }
    }

    void set(Object owner, Object value) {
      try {
        if (setter instanceof Method method) {
          method.invoke(owner, value);
        } else {
          ((Field) setter).set(owner, value);
        }
      } catch (ReflectiveOperationException e) {
        throw unwrapped(e, owner.getClass());
      }
    }
  }

  /** Java's own classes are no beans, though {@code Thread} and {@code Date} look like them. */
  static boolean isJavas(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader == ClassLoader.getPlatformClassLoader();
  }

  static Properties of(Class<?> type) {
    List<Property> all =
        type.isRecord() ? components(type) : isJavas(type) ? List.of() : bean(type);
    for (Property property : all) {
      open(property.getter);
      open(property.setter);
    }
    return new Properties(type, open(constructorOf(type)), all);
  }

  /** Turns {@code maxLoad} into {@code max-load}. */
  static String hyphenated(String name) {
    return name.replaceAll("(?<=[a-z0-9])(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
  }

  boolean canBeMade() {
    return type.isRecord() || constructor != null && all.stream().anyMatch(p -> p.setter != null);
  }

  Object make(Object... arguments) {
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw unwrapped(e, type);
    }
  }

  private static List<Property> components(Class<?> type) {
    return Arrays.stream(type.getRecordComponents())
        .map(each -> new Property(each.getName(), each.getGenericType(), each.getAccessor(), null))
        .toList();
  }

  private static List<Property> bean(Class<?> type) {
    Map<String, Property> found = new TreeMap<>();
    for (Field field : type.getFields()) {
      int modifiers = field.getModifiers();
      if (!Modifier.isStatic(modifiers) && !Modifier.isTransient(modifiers)) {
        Field setter = Modifier.isFinal(modifiers) ? null : field;
        found.put(
            field.getName(), new Property(field.getName(), field.getGenericType(), field, setter));
      }
    }
    List<Method> methods = new ArrayList<>(List.of(type.getMethods()));
    methods.removeIf(m -> Modifier.isStatic(m.getModifiers()) || isJavas(m.getDeclaringClass()));
    // A bridge has lost its generic types, so a real method takes its place where there is one.
    methods.sort((a, b) -> Boolean.compare(b.isBridge(), a.isBridge()));
    for (Method method : methods) {
      Class<?> result = method.getReturnType();
      boolean isFlag = result == boolean.class || result == Boolean.class;
      String name = nameAfter(isFlag && method.getName().startsWith("is") ? "is" : "get", method);
      if (name != null && method.getParameterCount() == 0 && result != void.class) {
        AccessibleObject setter = found.containsKey(name) ? found.get(name).setter : null;
        found.put(name, new Property(name, method.getGenericReturnType(), method, setter));
      }
    }
    Map<String, Property> readable = Map.copyOf(found);
    for (Method method : methods) {
      String name = nameAfter("set", method);
      if (name != null && method.getParameterCount() == 1) {
        Property known = readable.get(name);
        Type taken = method.getGenericParameterTypes()[0];
        Property other = found.get(name);
        // Of overloaded setters, the one that takes the getter's type counts.
        if (known == null || other == known || !other.type.equals(known.type)) {
          found.put(name, new Property(name, taken, known == null ? null : known.getter, method));
        }
      }
    }
    return List.copyOf(found.values());
  }

  /** As in JavaBeans, {@code getPort} is {@code port}, and {@code getURL} is {@code URL}. */
  private static String nameAfter(String prefix, Method method) {
    String name = method.getName();
    String rest = name.startsWith(prefix) ? name.substring(prefix.length()) : "";
    if (rest.isEmpty() || !Character.isUpperCase(rest.charAt(0))) {
      return null;
    }
    boolean isAcronym = rest.length() > 1 && Character.isUpperCase(rest.charAt(1));
    return isAcronym ? rest : Character.toLowerCase(rest.charAt(0)) + rest.substring(1);
  }

  private static Constructor<?> constructorOf(Class<?> type) {
    if (Modifier.isAbstract(type.getModifiers())) {
      return null;
    }
    RecordComponent[] components =
        type.isRecord() ? type.getRecordComponents() : new RecordComponent[0];
    try {
      return type.getDeclaredConstructor(
          Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
    } catch (NoSuchMethodException e) {
      return null;
    }
  }

  private static <T extends AccessibleObject> T open(T member) {
    if (member != null) {
      member.trySetAccessible();
    }
    return member;
  }

  /** What the class's own code has thrown, or else why that could not be called. */
  private static RuntimeException unwrapped(ReflectiveOperationException e, Class<?> type) {
    if (!(e instanceof InvocationTargetException)) {
      String remedy = "; open its package to the module org.nixpoly";
      return new Inaccessible("cannot use " + type.getName() + remedy, e);
    } else if (e.getCause() instanceof Error error) {
      throw error;
    }
    return e.getCause() instanceof RuntimeException thrown
        ? thrown
        : new IllegalArgumentException(e.getCause().getMessage(), e.getCause());
  }

  /** This is a fault of the class, and not a complaint of its about a value. */
  @SuppressWarnings("serial")
  static final class Inaccessible extends IllegalArgumentException {
    Inaccessible(String message, Throwable cause) {
      super(message, cause);
    }
  }
}
