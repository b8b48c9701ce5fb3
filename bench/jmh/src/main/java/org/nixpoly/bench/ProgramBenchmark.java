package org.nixpoly.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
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

/** One program in one language, in a JVM of its own. Every call checks its answer. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 1, time = 1)
@Measurement(iterations = 5, time = 1)
public class ProgramBenchmark {
  /** Errors that pass through thunks, calls and builtins, and so through the shared helpers. */
  private static final String THROWS =
      """
      let fail = f: n: if n == 0 then throw "no" else 1 + builtins.head (map (f f) [ (n - 1) ]);
      in builtins.any (n: (builtins.tryEval { a = fail fail n; }.a).success) [ 0 1 2 3 ]
      """;

  /** "java", "js" or "nix". */
  @Param("nix")
  public String language;

  /** The program's file, without its extension. */
  @Param("bench/programs/fibonacci")
  public String program;

  /** The member of the program that its function is given. */
  @Param("input")
  public String input;

  /** "alone"; "engine", which contexts could share; or "throw", after some were caught. */
  @Param("alone")
  public String setting;

  @Param("6765")
  public long answer;

  private Context context;
  private LongSupplier call;

  /** For JMH. */
  public ProgramBenchmark() {}

  @Setup
  public void load() throws IOException {
    if (language.equals("java")) {
      call = JavaPrograms.named(Path.of(program).getFileName().toString());
    } else {
      Context.Builder builder = Context.newBuilder(language);
      context = (setting.equals("engine") ? builder.engine(Engine.create()) : builder).build();
      if (setting.equals("throw") && context.eval("nix", THROWS).asBoolean()) {
        throw new IllegalStateException("nothing was thrown");
      }
      Value module = context.eval(language, Files.readString(Path.of(program + "." + language)));
      Value run = module.getMember("run");
      Value given = module.getMember(input);
      Object argument = given.isNumber() ? (Object) given.asInt() : given;
      call = () -> run.execute(argument).asLong();
    }
    System.out.println("\nwarm-up seconds: " + WarmUp.untilSteady(this::run));
  }

  @Benchmark
  public long run() {
    long result = call.getAsLong();
    if (result != answer) {
      throw new IllegalStateException(program + " in " + language + " gave " + result);
    }
    return result;
  }

  @TearDown
  public void close() {
    if (context != null) {
      context.close();
    }
  }
}
