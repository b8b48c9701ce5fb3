package org.nixpoly.binding;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.nixpoly.polyglot.Plan;

/** The parts of a value that any of some decoders needs. A sealed type has several decoders. */
final class Selection implements Plan {
  /** Makes one selection for each set of decoders, so that recurring types have finite plans. */
  static final class Table {
    private final Map<Set<Decoder>, Selection> selections = new ConcurrentHashMap<>();

    /** Returns null if there are no decoders. */
    Selection of(Collection<Decoder> given) {
      Set<Decoder> decoders = new LinkedHashSet<>();
      given.forEach(decoder -> addWithDelegates(decoder, decoders));
      return decoders.isEmpty()
          ? null
          : selections.computeIfAbsent(decoders, all -> new Selection(this, all));
    }

    private static void addWithDelegates(Decoder decoder, Set<Decoder> decoders) {
      if (decoders.add(decoder)) {
        decoder.delegates().forEach(delegate -> addWithDelegates(delegate, decoders));
      }
    }
  }

  private record Parts(Plan element, List<String> names, Plan[] members, Plan others) {}

  private final Table table;
  private final Set<Decoder> decoders;
  private Parts parts;

  private Selection(Table table, Set<Decoder> decoders) {
    this.table = table;
    this.decoders = decoders;
  }

  @Override
  public boolean keepsWhole() {
    return decoders.stream().anyMatch(Decoder::keepsWhole);
  }

  @Override
  public boolean takesOutput() {
    return decoders.stream().anyMatch(Decoder::takesOutput) && names() == null;
  }

  @Override
  public boolean takes(Object host) {
    return decoders.stream().anyMatch(decoder -> decoder.takes(host));
  }

  @Override
  public Plan element() {
    return parts().element;
  }

  @Override
  public List<String> names() {
    return parts().names;
  }

  @Override
  public Plan member(int index) {
    return parts().members[index];
  }

  @Override
  public Plan others() {
    return parts().others;
  }

  /** Threads may find these twice, with the same result. */
  private Parts parts() {
    Parts known = parts;
    return known != null ? known : (parts = findParts());
  }

  private Parts findParts() {
    List<Map<String, Decoder>> tables = all(Decoder::members);
    List<Decoder> others = all(Decoder::others);
    Map<String, List<Decoder>> byName = new TreeMap<>();
    for (Map<String, Decoder> members : tables) {
      members.forEach(
          (name, decoder) ->
              byName.computeIfAbsent(name, key -> new ArrayList<>(others)).add(decoder));
    }
    Plan[] members = byName.values().stream().map(table::of).toArray(Plan[]::new);
    List<String> names = tables.isEmpty() ? null : List.copyOf(byName.keySet());
    return new Parts(table.of(all(Decoder::element)), names, members, table.of(others));
  }

  private <T> List<T> all(Function<Decoder, T> part) {
    return decoders.stream().map(part).filter(Objects::nonNull).toList();
  }
}
