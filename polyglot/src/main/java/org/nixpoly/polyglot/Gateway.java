package org.nixpoly.polyglot;

import com.oracle.truffle.api.interop.TruffleObject;
import java.util.ArrayList;
import java.util.List;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;

/**
 * The way from {@code org.nixpoly} into a context's language, for whole values.
 *
 * <p>The language answers one internal source with a function that runs a {@link Task}. So Truffle
 * enters the context as for any call, and each failure is a {@link PolyglotException}.
 */
public final class Gateway {
  static final String SOURCE_NAME = "org.nixpoly.gateway";

  private static final Source SOURCE =
      Source.newBuilder(NixLanguage.ID, "null", SOURCE_NAME).internal(true).buildLiteral();

  /** What a plan has asked for, and the handle by which Python knows the value that it is from. */
  public record Result(Object data, Object handle) {}

  /**
   * What is wrong with a part of a value. Its path holds names and indexes, outermost first. If the
   * last name is unknown, {@code known} holds those that it might be a misspelling of.
   */
  public record Mistake(List<Object> path, String complaint, List<String> known) {}

  /** Work to do inside the context. From index 1 on, {@code guests} holds the values given. */
  private interface Body {
    Object run(NixContext nix, Object[] guests);
  }

  private static final class Task implements TruffleObject {
    private final Terms terms;
    private final Body body;
    private Object result;

    Task(Terms terms, Body body) {
      this.terms = terms;
      this.body = body;
    }
  }

  /** The value of the internal source. */
  static Callback runner(NixContext nix) {
    return new Callback(
        arguments -> {
          Task task = (Task) arguments[0];
          task.result = nix.run(task.terms, () -> task.body.run(nix, arguments));
          return true;
        });
  }

  private final Context context;
  private final Value runner;
  private final Terms terms;

  /** With null for the terms, calls are like those of the polyglot API. */
  public Gateway(Context context, Terms terms) {
    this.context = context;
    this.runner = context.eval(SOURCE);
    this.terms = terms;
  }

  /** A part of some {@link Data} that is not a list or a set, as the polyglot API would give it. */
  public Value valueOf(Object data) {
    return context.asValue(data instanceof Data.Lazy lazy ? lazy.guest() : data);
  }

  public Value build(Flat flat) {
    List<Object> values = new ArrayList<>();
    flat.replaceAll(item -> item instanceof Value && values.add(item) ? Guest.NEXT : item);
    Object built =
        run(
            (nix, guests) -> {
              int[] next = {1};
              flat.replaceAll(item -> item == Guest.NEXT ? new Guest(guests[next[0]++]) : item);
              return nix.build(flat);
            },
            values.toArray());
    return context.asValue(built);
  }

  public Result read(Value value, Plan plan) {
    return result((nix, guests) -> nix.read(guests[1], plan), plan, value);
  }

  /** Evaluates a script in an evaluator of its own, and returns a handle for {@link #call}. */
  public Object open(Script script) {
    return run((nix, none) -> nix.open(script, true));
  }

  /** Reads the result of an opened script's function. */
  public Result call(Object script, Flat argument, Plan plan) {
    return result((nix, none) -> nix.call(script, argument, plan), plan);
  }

  /** Opens and calls under one time limit. With no argument, it reads the script's own value. */
  public Result load(Script script, Flat argument, Plan plan) {
    return result((nix, none) -> nix.call(nix.open(script, false), argument, plan), plan);
  }

  /**
   * Returns a handle for the two methods below, and evaluates nothing. The context must serve
   * nothing else from now on.
   */
  public Object watch(Script script, Flat argument, Plan plan) {
    return run((nix, none) -> nix.watch(script, argument, plan));
  }

  /** Takes in all changes, and then reads what {@link #load} would. A further change cancels it. */
  public Result reload(Object watched, Plan plan) {
    return result((nix, none) -> nix.reload(watched), plan);
  }

  /** Tells whether the outcome of the last {@link #reload} is out of date. */
  public boolean hasChanged(Object watched) {
    return (boolean) run((nix, none) -> nix.hasChanged(watched));
  }

  /** Throws the Nix error that lists the mistakes, each with its place in the source. */
  public RuntimeException refuse(Result result, List<Mistake> mistakes) {
    List<Object> arguments = new ArrayList<>(List.of(result.handle));
    for (Mistake mistake : mistakes) {
      List<Object> parts = new ArrayList<>(mistake.path);
      parts.addAll(0, List.of(mistake.complaint, new ArrayOf(mistake.known.toArray())));
      arguments.add(new ArrayOf(parts.toArray()));
    }
    run((nix, none) -> nix.refuse(arguments.toArray()));
    throw new AssertionError("the refusal returned");
  }

  private Result result(Body body, Plan plan, Object... values) {
    Body andRead =
        (nix, guests) -> {
          Object[] items = Bridge.unpack(body.run(nix, guests));
          return new Result(new Data(items, 1).read(plan), items[0]);
        };
    return (Result) run(andRead, values);
  }

  private Object run(Body body, Object... values) {
    Task task = new Task(terms, body);
    Object[] arguments = new Object[1 + values.length];
    arguments[0] = task;
    System.arraycopy(values, 0, arguments, 1, values.length);
    runner.executeVoid(arguments);
    return task.result;
  }

  /** A {@code Value} in a {@link Flat}, as the language sees it. */
  record Guest(Object object) {
    static final Guest NEXT = new Guest(null);
  }
}
