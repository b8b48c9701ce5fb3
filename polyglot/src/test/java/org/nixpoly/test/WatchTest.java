package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.graalvm.polyglot.TypeLiteral;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.nixpoly.Nix;
import org.nixpoly.NixError;
import org.nixpoly.NixEvaluator;
import org.nixpoly.NixSource;
import org.nixpoly.NixWatch;

/**
 * Watching a source. Each watch starts a context, so these tests are few and long, and {@code
 * tests/bridge/test_watches.py} has the cases that need no JVM.
 */
@Timeout(120)
class WatchTest {
  record Config(String host, int port) {
    Config {
      if (port == 0) {
        throw new IllegalStateException("no port");
      }
    }
  }

  private static final String ENDLESS =
      "(%s) (_: builtins.trace \"started\" null)".formatted(Contexts.ENDLESS);

  /** The values, errors and traces, in their order. */
  private final BlockingQueue<Object> news = new LinkedBlockingQueue<>();

  private final CompletableFuture<Thread> watcher = new CompletableFuture<>();

  @TempDir Path folder;

  /** Saves by renaming, so that no run can read half a file. */
  private void save(String name, String text) throws IOException {
    Path draft = Files.writeString(folder.resolve("draft"), text);
    Files.move(draft, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
  }

  private void note(Object item) {
    watcher.complete(Thread.currentThread());
    news.add(item);
  }

  private NixError nextError(String kind) throws InterruptedException {
    NixError error = assertInstanceOf(NixError.class, news.take());
    assertEquals(kind, error.kind(), error::render);
    return error;
  }

  @Test
  void aWatchOutlivesEveryMistake() throws Exception {
    try (NixEvaluator nix = Nix.newBuilder().onTrace(this::note).build()) {
      NixSource source = Nix.file(folder.resolve("a.nix"));
      NixWatch watch =
          nix.watch(source, Map.of("host", "a"), Config.class, this::refuse, this::note);
      nextError("evaluation");
      assertNotEquals(Thread.currentThread(), watcher.join());
      assertTrue(watcher.join().isDaemon());
      watcher.join().setUncaughtExceptionHandler((thread, thrown) -> note(thrown.getMessage()));

      save("p.nix", "79");
      save("a.nix", "a: { host = builtins.trace 1 a.host; port = import ./p.nix; }");
      assertEquals("trace: 1", news.take());
      assertEquals(new Config("a", 79), news.take());
      save("p.nix", "80");
      assertEquals(new Config("a", 80), news.take()); // The host is not evaluated again.
      save("a.nix", "{ host }: { inherit host; port = import ./p.nix; }");
      assertEquals(new Config("a", 80), news.take());
      save("p.nix", "\n(");
      assertEquals(2, nextError("syntax").line());
      save("p.nix", "\"http\"");
      assertEquals("port", nextError("validation").attribute());
      save("p.nix", "0");
      assertEquals("no port", nextError("callback").getCause().getMessage());
      save("p.nix", "13");
      assertEquals("unlucky", news.take());

      save("p.nix", ENDLESS);
      assertEquals("trace: started", news.take());
      save("p.nix", "81");
      assertEquals(new Config("a", 81), news.take());

      save("p.nix", ENDLESS);
      assertEquals("trace: started", news.take());
      watch.close();
      watcher.join().join();
      assertEquals(List.of(), List.copyOf(news));
      assertEquals(1, nix.load(Nix.text("1"), int.class));
    }
  }

  private void refuse(Config config) {
    if (config.port() == 13) {
      Thread.currentThread().interrupt();
      throw new AssertionError("unlucky");
    }
    note(config);
  }

  @Test
  void eachRunHasTheTimeLimitAndAListenerMayCloseTheEvaluator() throws Exception {
    Files.createDirectory(folder.resolve("app"));
    save("app/default.nix", ENDLESS);
    Thread thread = Thread.currentThread();
    ClassLoader usual = thread.getContextClassLoader();
    try (var loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      thread.setContextClassLoader(loader);
      NixSource source = Nix.classpath("app");
      thread.setContextClassLoader(usual);
      NixEvaluator nix = Nix.newBuilder().timeLimit(Duration.ofSeconds(1)).build();
      nix.watch(
          source,
          new TypeLiteral<List<Integer>>() {},
          value -> {
            nix.close();
            note(value);
          },
          this::note);
      nextError("time-limit");
      save("app/default.nix", "[ 1 ]");
      assertEquals(List.of(1), news.take());
      watcher.join().join();
      assertThrows(
          IllegalStateException.class, () -> nix.watch(source, int.class, this::note, this::note));
    }
  }
}
