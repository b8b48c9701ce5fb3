package org.nixpoly.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.graalvm.polyglot.Context;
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
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 8, time = 1)
public class ProgramBenchmark {
  /** "java", "js" or "nix". */
  @Param("nix")
  public String language;

  /** The program's file, without its extension. */
  @Param("bench/programs/fibonacci")
  public String program;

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
      context = Context.newBuilder(language).allowCreateThread(true).build();
      Value module = context.eval(language, Files.readString(Path.of(program + "." + language)));
      Value run = module.getMember("run");
      Value given = module.getMember("input");
      Object input = given.isNumber() ? (Object) given.asInt() : given;
      call = () -> run.execute(input).asLong();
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
