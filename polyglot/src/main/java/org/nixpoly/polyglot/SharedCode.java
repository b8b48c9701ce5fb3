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
  private final Map<String, Object> modules = new ConcurrentHashMap<>();

  /** A whole operating system's configuration runs about a quarter as many. */
  private final LruCache libraries = new LruCache(40_000);

  /** A host may bring new ones for ever, and they must not push its libraries out. */
  private final LruCache entryPoints = new LruCache(1_000);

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
          new Callback(
              given ->
                  (Boolean.TRUE.equals(given[3]) ? libraries : entryPoints)
                      .add(Bridge.text(given[0]), Bridge.text(given[1]), given[2]))
        });
  }

  private ArrayOf fetch(String key) {
    Map<String, Object> functions = entryPoints.take(key);
    functions.putAll(libraries.take(key));
    return new ArrayOf(functions.values().toArray());
  }

  /** The functions of the sources that were used last. The very last stays, whatever its size. */
  private static final class LruCache {
    private final Map<String, Map<String, Object>> sources = new LinkedHashMap<>(16, 0.75f, true);
    private int room;

    LruCache(int mostFunctions) {
      room = mostFunctions;
    }

    synchronized Map<String, Object> take(String key) {
      return new HashMap<>(sources.getOrDefault(key, Map.of()));
    }

    synchronized boolean add(String key, String name, Object function) {
      if (sources.computeIfAbsent(key, k -> new HashMap<>()).putIfAbsent(name, function) == null) {
        room--;
      }
      Iterator<Map<String, Object>> oldest = sources.values().iterator();
      while (room < 0 && sources.size() > 1) {
        room += oldest.next().size();
        oldest.remove();
      }
      return true;
    }
  }
}
