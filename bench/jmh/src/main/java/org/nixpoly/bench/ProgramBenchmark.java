package org.nixpoly.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.Value;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** One program in one language, in a JVM of its own. Its answer is checked at both ends. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 1, time = 250, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 15, time = 250, timeUnit = TimeUnit.MILLISECONDS)
public class ProgramBenchmark {
  /** Errors that pass through thunks, calls and builtins, and so through the shared helpers. */
  private static final String THROWS =
      """
      let fail = f: n: if n == 0 then throw "no" else 1 + builtins.head (map (f f) [ (n - 1) ]);
      in builtins.any (n: (builtins.tryEval { a = fail fail n; }.a).success) [ 0 1 2 3 ]
      """;

  /** "java", "js", "nix", or "truffle-nix" in a JVM that has that one as its language nix. */
  @Param("nix")
  public String language;

  /** The program's file, without its extension. */
  @Param("bench/programs/fibonacci")
  public String program;

  /** "alone"; "engine", which contexts could share; or "throw", after some were caught. */
  @Param("alone")
  public String setting;

  @Param("6765")
  public long answer;

  /** The longest warm-up, in seconds. */
  @Param("150")
  public int limit;

  private Context context;
  private Supplier<Object> call;

  /** For JMH. */
  public ProgramBenchmark() {}

  @Setup
  public void load() throws IOException {
    if (language.equals("java")) {
      call = JavaPrograms.named(Path.of(program).getFileName().toString());
    } else {
      String id = language.equals("js") ? "js" : "nix";
      Context.Builder builder = Context.newBuilder(id);
      context = (setting.equals("engine") ? builder.engine(Engine.create()) : builder).build();
      if (setting.equals("throw") && context.eval("nix", THROWS).asBoolean()) {
        throw new IllegalStateException("nothing was thrown");
      }
      Value module = context.eval(id, Files.readString(Path.of(program + "." + id)));
      Value run = module.getMember("run");
      Object argument = asArgument(module.getMember("input"));
      call = () -> run.execute(argument);
    }
    check();
    System.out.println("\nwarm-up seconds: " + WarmUp.untilSteady(call, limit));
  }

  /** Truffle Nix takes no {@code int}. */
  private Object asArgument(Value input) {
    if (!input.isNumber()) {
      return input;
    }
    return language.equals("truffle-nix") ? (Object) input.asLong() : (Object) input.asInt();
  }

  @Benchmark
  public Object run() {
    return call.get();
  }

  /** A list stands for its alternating sum, which depends on the order of its elements. */
  private void check() {
    Object result = call.get();
    Value value = result instanceof Value given ? given : null;
    long number = 0;
    if (result instanceof int[] list) {
      number = JavaPrograms.alternatingSum(list);
    } else if (value != null && value.hasArrayElements()) {
      for (long index = 0; index < value.getArraySize(); index++) {
        number = value.getArrayElement(index).asLong() - number;
      }
    } else {
      number = value != null ? value.asLong() : ((Number) result).longValue();
    }
    if (number != answer) {
      throw new IllegalStateException(program + " in " + language + " gave " + number);
    }
  }

  @TearDown
  public void close() {
    check();
    if (context != null) {
      context.close();
    }
  }
}
