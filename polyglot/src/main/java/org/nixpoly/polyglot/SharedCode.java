package org.nixpoly.polyglot;

import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The code that the contexts of one engine have in common: Python's modules, and compiled Nix.
 *
 * <p>Truffle's own cache of sources forgets GraalPy's at each garbage collection. So this keeps
 * GraalPy's code objects, which are immutable and belong to no context. It never holds a Nix value.
 */
final class SharedCode {
  /** A whole operating system's configuration runs about a quarter as many. */
  private static final int MOST_FUNCTIONS = 40_000;

  private final Map<String, Object> modules = new ConcurrentHashMap<>();

  /** By the key of a source and then by name, with the source that was used last at the end. */
  private final Map<String, Map<String, Object>> sources = new LinkedHashMap<>(16, 0.75f, true);

  private int functions;

  /** Takes a module's name, and gives its code or false. Given code too, it keeps the first. */
  final Callback module =
      new Callback(
          given ->
              given.length == 1
                  ? modules.getOrDefault(Bridge.text(given[0]), false)
                  : modules.computeIfAbsent(Bridge.text(given[0]), name -> given[1]));

  /** The two functions that {@code nixpoly/bridge/sharing.py} calls. */
  ArrayOf forNix() {
    return new ArrayOf(
        new Object[] {
          new Callback(given -> fetch(Bridge.text(given[0]))),
          new Callback(given -> publish(Bridge.text(given[0]), Bridge.text(given[1]), given[2]))
        });
  }

  private synchronized ArrayOf fetch(String key) {
    return new ArrayOf(sources.getOrDefault(key, Map.of()).values().toArray());
  }

  private synchronized boolean publish(String key, String name, Object function) {
    if (sources.computeIfAbsent(key, k -> new HashMap<>()).putIfAbsent(name, function) == null) {
      functions++;
    }
    Iterator<Map<String, Object>> oldest = sources.values().iterator();
    while (functions > MOST_FUNCTIONS) {
      functions -= oldest.next().size();
      oldest.remove();
    }
    return true;
  }
}
