import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.HostAccess;
import org.graalvm.polyglot.Value;
import org.nixpoly.Nix;
import org.nixpoly.NixError;
import org.nixpoly.NixEvaluator;

/**
 * {@code Service PART FOLDER SECONDS [LIB]}: measures what a service pays for a rule. Each line of
 * output is a name, a tab and a figure. Every call checks its answer.
 */
public class Service {
  /** A customer's standing. */
  public enum Tier {
    GOLD,
    PLAIN
  }

  /** A line of an order. */
  public record Line(String article, int cents, int quantity) {}

  /** The rule's argument. */
  public record Order(Tier tier, String country, List<Line> lines) {}

  /** The rule's result. */
  public record Price(long total, int percent) {}

  private record Load(double calls, double processorSeconds) {}

  private static final Order ORDER = order(2);
  private static final long TOTAL = total(2);
  private static final int THREADS = 8;
  private static final int ROUNDS = 9;
  private static final String MISBEHAVING =
      """
      let split = n: if n == 0 then 1 else split (n - 1) + split (n - 1);
          count = n: if n == 0 then 0 else 1 + count (n - 1);
      in how: {
        throw = throw "no"; validation = { total = "none"; };
        time-limit = { total = split 60; percent = 0; };
        deep = { total = count 5000; percent = 0; };
      }.${how}
      """;

  private static Path folder;
  private static int seconds;

  private Service() {}

  public static void main(String[] arguments) throws Exception {
    folder = Path.of(arguments[1]);
    seconds = Integer.parseInt(arguments[2]);
    switch (arguments[0]) {
      case "calls" -> calls();
      case "engines" -> engines();
      case "modules" -> modules(Path.of(arguments[3]));
      default -> soak();
    }
  }

  private static Order order(int quantity) {
    var lines =
        List.of(new Line("a", 1999, quantity), new Line("b", 450, 10), new Line("c", 99, 1));
    return new Order(Tier.PLAIN, "DE", lines);
  }

  private static long total(int quantity) {
    long subtotal = 1999L * quantity + 4599;
    return subtotal - subtotal * 5 / 100;
  }

  private static void check(Object found, Object wanted) {
    if (!found.equals(wanted)) {
      throw new IllegalStateException("expected " + wanted + ", but got " + found);
    }
  }

  private static void report(String name, double figure) {
    System.out.println(name + "\t" + figure);
  }

  private static double median(List<Double> figures) {
    return figures.stream().sorted().toList().get(figures.size() / 2);
  }

  private static void calls() throws Exception {
    try (NixEvaluator nix = Nix.newBuilder().timeLimit(Duration.ofSeconds(60)).build();
        Context own = Context.create("nix");
        Context js = Context.newBuilder("js").allowHostAccess(HostAccess.ALL).build()) {
      var typed = nix.function(Nix.file(folder.resolve("price.nix")), Order.class, Price.class);
      Value inNix = own.eval("nix", Files.readString(folder.resolve("price.nix")));
      Value inJs = js.eval("js", Files.readString(folder.resolve("price.js")));
      Value order = Nix.encode(own, ORDER);
      Map<String, LongSupplier> calls = new LinkedHashMap<>();
      calls.put("typed", () -> typed.apply(ORDER).total());
      calls.put("values", () -> price(inNix.execute(order)).total());
      calls.put("js", () -> price(inJs.execute(ORDER)).total());
      calls.put("pool", calls.get("typed"));
      inTurns(calls, TOTAL);
    }
  }

  /** The reference programs, each in a context with its own engine and in one that shares. */
  private static void engines() throws Exception {
    try (Engine engine = Engine.create();
        Context own = Context.create("nix");
        Context shared = Context.newBuilder("nix").engine(engine).build()) {
      Map<String, LongSupplier> calls = new LinkedHashMap<>();
      for (String name : List.of("fibonacci", "closure")) {
        String code = Files.readString(folder.resolveSibling("programs/" + name + ".nix"));
        for (Context context : List.of(own, shared)) {
          Value run = context.eval("nix", code).getMember("run");
          calls.put(name + (context == own ? " own" : " shared"), () -> run.execute(20).asLong());
        }
      }
      inTurns(calls, 6765);
    }
  }

  /** The contestants take turns, first to warm up and then to be measured. */
  private static void inTurns(Map<String, LongSupplier> calls, long answer) {
    Map<String, List<Double>> figures = new LinkedHashMap<>();
    for (int round = -seconds / calls.size(); round < ROUNDS; round++) {
      for (var call : calls.entrySet()) {
        Load load = load(call.getKey().equals("pool") ? THREADS : 1, call.getValue(), answer);
        if (round >= 0) {
          note(figures, call.getKey(), load);
        }
      }
    }
    figures.forEach((name, all) -> report(name, median(all)));
  }

  private static Price price(Value result) {
    return new Price(result.getMember("total").asLong(), result.getMember("percent").asInt());
  }

  private static void note(Map<String, List<Double>> figures, String name, Load load) {
    double micros = 1e6 * load.processorSeconds / load.calls;
    figures.computeIfAbsent(name + " microseconds", key -> new ArrayList<>()).add(micros);
    figures.computeIfAbsent(name + " calls", key -> new ArrayList<>()).add(load.calls);
  }

  /** Makes calls on some threads for a second, and adds up those threads' processor time. */
  private static Load load(int threads, LongSupplier call, long answer) {
    LongAdder calls = new LongAdder();
    LongAdder nanos = new LongAdder();
    long end = System.nanoTime() + 1_000_000_000L;
    inThreads(
        threads,
        thread -> {
          for (; System.nanoTime() < end; calls.add(100)) {
            for (int i = 0; i < 100; i++) {
              check(call.getAsLong(), answer);
            }
          }
          nanos.add(ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime());
        });
    return new Load(calls.sum(), nanos.sum() / 1e9);
  }

  private static void inThreads(int count, IntConsumer work) {
    List<CompletableFuture<Void>> all = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int number = i;
      all.add(
          CompletableFuture.runAsync(() -> work.accept(number), job -> new Thread(job).start()));
    }
    all.forEach(CompletableFuture::join);
  }

  /** Gives the median call of the last five seconds, which count from the start of the JVM. */
  private static void modules(Path lib) {
    var builder = Nix.newBuilder().threads(1).allowPath(lib).allowPath(folder.getParent());
    try (NixEvaluator nix = builder.build()) {
      String code = "let lib = import %s; in _: import %s/modules.nix lib";
      var source = Nix.text(code.formatted(lib, folder.getParent()));
      Function<String, Long> call = nix.function(source, String.class, Long.class);
      long answer = call.apply("");
      List<Double> times = new ArrayList<>();
      for (long now = 0; now < 1000L * seconds; ) {
        long start = System.nanoTime();
        check(call.apply(""), answer);
        now = ManagementFactory.getRuntimeMXBean().getUptime();
        if (now > 1000L * (seconds - 5)) {
          times.add((System.nanoTime() - start) / 1e9);
        }
      }
      report("answer", answer);
      report("seconds", median(times));
    }
  }

  /** Good calls, with mistakes, deep recursion and runaways among them. */
  private static void soak() {
    try (NixEvaluator nix = Nix.newBuilder().timeLimit(Duration.ofMillis(500)).build()) {
      var price = nix.function(Nix.file(folder.resolve("price.nix")), Order.class, Price.class);
      var misbehave = nix.function(Nix.text(MISBEHAVING), String.class, Price.class);
      LongAdder calls = new LongAdder();
      LongAdder late = new LongAdder();
      for (int mark = 1; mark <= 5; mark++) {
        long end = System.nanoTime() + seconds * 200_000_000L;
        inThreads(
            THREADS,
            thread -> {
              for (int i = thread * 7919; System.nanoTime() < end; i++, calls.increment()) {
                try {
                  soakOnce(i, price, misbehave);
                } catch (NixError e) {
                  check(e.kind(), "time-limit"); // A call may be slow while the JIT is cold.
                  late.increment();
                }
              }
            });
        System.gc();
        report(
            "heap " + mark, Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
      }
      report("calls", calls.sum());
      report("late", late.sum());
    }
  }

  private static void soakOnce(int i, Function<Order, Price> price, Function<String, Price> bad) {
    int quantity = 1 + i % 977;
    check(price.apply(order(quantity)), new Price(total(quantity), 5));
    if (i % 10_000 == 3) {
      check(bad.apply("deep"), new Price(5000, 0));
    }
    String kind =
        i % 50_000 == 0 ? "time-limit" : i % 500 == 1 ? "throw" : i % 500 == 2 ? "validation" : "";
    try {
      check(kind.isEmpty() ? "" : bad.apply(kind), "");
    } catch (NixError e) {
      if (!e.kind().equals(kind)) {
        throw e;
      }
    }
  }
}
