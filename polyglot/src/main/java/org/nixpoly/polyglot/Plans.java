package org.nixpoly.polyglot;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.nixpoly.polyglot.Bridge.Entry;
import org.nixpoly.polyglot.Bridge.Opaque;

/** A context's Python copy of each {@link Plan} that it has met. */
final class Plans {
  private final Bridge bridge;
  private final Map<Plan, Object> copies = new IdentityHashMap<>();

  Plans(Bridge bridge) {
    this.bridge = bridge;
  }

  Object of(Plan plan) {
    Object copy = plan == null ? bridge.none : copies.get(plan);
    if (copy == null) {
      Callback takes = new Callback(host -> plan.takes(((Opaque) host[0]).value()));
      copy = bridge.call(Entry.PLAN, new Callback(none -> describe(plan)), takes);
      copies.put(plan, copy);
    }
    return copy;
  }

  /** What {@code Plan.read} in {@code nixpoly/bridge/flat.py} takes. */
  private ArrayOf describe(Plan plan) {
    List<Object> parts = new ArrayList<>(List.of(plan.keepsWhole(), plan.takesOutput()));
    parts.addAll(List.of(of(plan.element()), of(plan.others()), plan.names() != null));
    for (int i = 0; plan.names() != null && i < plan.names().size(); i++) {
      parts.addAll(List.of(plan.names().get(i), of(plan.member(i))));
    }
    return new ArrayOf(parts.toArray());
  }
}
