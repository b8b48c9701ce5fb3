package org.nixpoly.binding;

import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.nixpoly.polyglot.Data;

/**
 * Decodes into a sealed type. A set names its subtype in the attribute {@code type}, or else must
 * have the attributes of just one. A string is a constant of a subtype that is an enum.
 */
final class Choice implements Decoder {
  static final String TAG = "type";

  private record Subtypes(List<Composite> sets, Object[] constants) {}

  private final Decoders decoders;
  private final Target target;
  private volatile Subtypes subtypes;

  Choice(Decoders decoders, Target target) {
    this.decoders = decoders;
    this.target = target;
  }

  /** Whether a class is named by the tag. It is not if it has a property of that name itself. */
  static boolean isTagged(Properties properties) {
    Class<?> type = properties.type();
    return Stream.concat(Stream.of(type.getInterfaces()), Stream.ofNullable(type.getSuperclass()))
            .anyMatch(Class::isSealed)
        && properties.all().stream().noneMatch(property -> property.name().equals(TAG));
  }

  static String inNix(Class<?> type) {
    return Properties.hyphenated(type.getSimpleName());
  }

  /** {@code FixedAmount} is named by itself, by "fixedAmount" or by "fixed-amount". */
  static boolean names(Object tag, Class<?> type) {
    return tag instanceof String text
        && (text.equals(type.getSimpleName()) || Properties.hyphenated(text).equals(inNix(type)));
  }

  @Override
  public Object decode(Object data, Place place) {
    if (data instanceof Data.Host host && takes(host.object())) {
      return host.object();
    }
    Subtypes known = subtypes();
    if (data instanceof Data.Attrs set && !known.sets.isEmpty()) {
      Composite chosen = choose(set, known.sets, place);
      return chosen == null ? null : chosen.decode(set, place);
    } else if (known.constants.length == 0) {
      return place.mismatch(data, "a set");
    }
    Object found =
        data instanceof String text ? Scalars.constantNamed(text, known.constants) : null;
    String orSet = known.sets.isEmpty() ? "" : "a set or ";
    return found != null ? found : place.mismatch(data, orSet + Scalars.choices(known.constants));
  }

  private Composite choose(Data.Attrs set, List<Composite> sets, Place place) {
    int index = set.find(TAG);
    Object tag = index < 0 ? null : set.members()[index];
    Mode mode = place.decoding().mode();
    List<Composite> fitting = sets.stream().filter(each -> names(tag, each.type())).toList();
    if (fitting.size() != 1) {
      fitting =
          (fitting.isEmpty() ? sets : fitting)
              .stream()
                  .filter(each -> (index < 0 || !each.isTagged()) && each.suits(set, mode))
                  .toList();
    }
    if (fitting.size() == 1) {
      return fitting.get(0);
    }
    String wanted =
        (fitting.isEmpty() ? sets : fitting)
            .stream()
                .map(each -> '"' + inNix(each.type()) + '"')
                .collect(Collectors.joining(", ", "one of ", ""));
    if (index >= 0) {
      return place.inside(TAG).mismatch(tag, wanted);
    }
    String fits = fitting.isEmpty() ? "no subtype" : "several subtypes";
    String name = target.raw().getSimpleName();
    return place.refuse(
        "these attributes fit %s of %s; set '%s' to %s".formatted(fits, name, TAG, wanted));
  }

  private Subtypes subtypes() {
    Subtypes known = subtypes;
    return known != null ? known : (subtypes = findSubtypes());
  }

  private Subtypes findSubtypes() {
    Set<Target> leaves = new LinkedHashSet<>();
    addLeaves(target, leaves);
    List<Composite> sets = new ArrayList<>();
    List<Object> constants = new ArrayList<>();
    for (Target leaf : leaves) {
      Properties properties = Properties.of(leaf.raw());
      if (decoders.converted(leaf.raw()) != null) {
        throw new IllegalArgumentException(
            "a subtype cannot have a converter; give one for "
                + target.raw().getName()
                + " instead");
      } else if (leaf.raw().isEnum()) {
        constants.addAll(Arrays.asList(leaf.raw().getEnumConstants()));
      } else if (properties.canBeMade()) {
        sets.add(new Composite(decoders, leaf, properties));
      }
    }
    return new Subtypes(sets, constants.toArray());
  }

  private static void addLeaves(Target type, Set<Target> leaves) {
    Class<?> raw = type.raw();
    if (raw.isEnum() || !Modifier.isAbstract(raw.getModifiers())) {
      leaves.add(type);
    }
    if (raw.isSealed() && !raw.isEnum()) {
      for (Class<?> subtype : raw.getPermittedSubclasses()) {
        addLeaves(type.subtype(subtype), leaves);
      }
    }
  }

  @Override
  public List<Decoder> delegates() {
    return List.copyOf(subtypes().sets);
  }

  @Override
  public boolean takes(Object host) {
    return target.raw().isInstance(host) && target.raw().getTypeParameters().length == 0;
  }
}
