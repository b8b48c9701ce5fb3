package org.nixpoly;

import java.lang.reflect.Type;
import java.nio.file.Path;
import java.util.List;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.TypeLiteral;
import org.graalvm.polyglot.Value;
import org.nixpoly.binding.Decoders;
import org.nixpoly.binding.Encoder;
import org.nixpoly.binding.Mode;
import org.nixpoly.polyglot.Gateway;
import org.nixpoly.polyglot.Script;

/**
 * Loads Nix code into records, and converts between Java's objects and a context's Nix values.
 *
 * <pre>{@code
 * record Config(String host, int port) {}
 * Config config = Nix.load(Nix.classpath("config/default.nix"), Config.class);
 * }</pre>
 *
 * <p>Each {@code load} here starts an evaluator and closes it. To load more than once, or to call
 * functions, keep a {@link NixEvaluator}. A type that no Nix value could fit is an {@link
 * IllegalArgumentException}.
 */
public final class Nix {
  private static final Decoders DECODERS = new Decoders(List.of());
  private static final Encoder ENCODER = new Encoder(List.of(), true);

  private Nix() {}

  /**
   * Names a resource of the thread's context class loader. It may read its folder and below.
   *
   * <p>The class path is one tree: a file comes from the first folder or jar that has it, and a
   * folder holds what it holds in any of them. No resource is executable, and a symbolic link is an
   * error, since a jar could not hold it. Messages name a resource as {@code
   * classpath:config/default.nix}. Its path in Nix is {@code /__classpath__/config/default.nix},
   * which no other program can open.
   *
   * @param name such as {@code config/default.nix}; a folder stands for its {@code default.nix}
   * @return the source
   */
  public static NixSource classpath(String name) {
    return new NixSource(Script.classpath(name, classLoader()));
  }

  /**
   * Names a file. It may read its folder and below.
   *
   * @param path the file; a folder stands for its {@code default.nix}
   * @return the source
   */
  public static NixSource file(Path path) {
    return new NixSource(Script.file(path));
  }

  /**
   * Takes an expression, which may read no file.
   *
   * @param code the expression
   * @return the source
   */
  public static NixSource text(String code) {
    return new NixSource(Script.text(code));
  }

  /**
   * Starts to set up an evaluator.
   *
   * @return a builder with the defaults
   */
  public static NixEvaluator.Builder newBuilder() {
    return new NixEvaluator.Builder();
  }

  /**
   * Evaluates a source and decodes its value.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param type what to decode into
   * @return the decoded value
   * @throws NixError if the evaluation fails, or the value does not fit
   */
  public static <T> T load(NixSource source, Class<T> type) {
    try (NixEvaluator nix = newBuilder().threads(1).build()) {
      return nix.load(source, type);
    }
  }

  /**
   * Evaluates a source and decodes its value into a generic type.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param type such as {@code new TypeLiteral<List<Server>>() {}}
   * @return the decoded value
   * @throws NixError if the evaluation fails, or the value does not fit
   */
  public static <T> T load(NixSource source, TypeLiteral<T> type) {
    try (NixEvaluator nix = newBuilder().threads(1).build()) {
      return nix.load(source, type);
    }
  }

  /**
   * Evaluates a source, calls its function, and decodes the result.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param arguments a map or a record
   * @param type what to decode into
   * @return the decoded result
   * @throws NixError if the evaluation fails, or the result does not fit
   */
  public static <T> T load(NixSource source, Object arguments, Class<T> type) {
    try (NixEvaluator nix = newBuilder().threads(1).build()) {
      return nix.load(source, arguments, type);
    }
  }

  /**
   * Evaluates a source, calls its function, and decodes the result into a generic type.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param arguments a map or a record
   * @param type what to decode into
   * @return the decoded result
   * @throws NixError if the evaluation fails, or the result does not fit
   */
  public static <T> T load(NixSource source, Object arguments, TypeLiteral<T> type) {
    try (NixEvaluator nix = newBuilder().threads(1).build()) {
      return nix.load(source, arguments, type);
    }
  }

  /**
   * Converts a whole object, as the inverse of {@link #decode}. The context needs no host access.
   *
   * @param context where the value is to live
   * @param object anything that {@code decode} can give
   * @return the Nix value
   */
  public static Value encode(Context context, Object object) {
    return new Gateway(context, null).build(ENCODER.encode(object));
  }

  /**
   * Decodes a value. An attribute that a record has no component for is a mistake.
   *
   * @param <T> the type of the result
   * @param value a value of a context that has the language {@code nix}
   * @param type what to decode into
   * @return the decoded value
   * @throws PolyglotException of kind {@code validation}, which lists the mistakes and their places
   */
  public static <T> T decode(Value value, Class<T> type) {
    return decode(value, type, Mode.STRICT);
  }

  /**
   * Decodes a value into a generic type.
   *
   * @param <T> the type of the result
   * @param value a value of a context that has the language {@code nix}
   * @param type such as {@code new TypeLiteral<List<Server>>() {}}
   * @return the decoded value
   */
  public static <T> T decode(Value value, TypeLiteral<T> type) {
    return decode(value, type.getType(), Mode.STRICT);
  }

  /**
   * Decodes only the attributes that records have components for, and evaluates no others.
   *
   * @param <T> the type of the result
   * @param value a value of a context that has the language {@code nix}
   * @param type what to decode into
   * @return the decoded value
   */
  public static <T> T decodeKnown(Value value, Class<T> type) {
    return decode(value, type, Mode.KNOWN);
  }

  /**
   * Does the same for a generic type.
   *
   * @param <T> the type of the result
   * @param value a value of a context that has the language {@code nix}
   * @param type what to decode into
   * @return the decoded value
   */
  public static <T> T decodeKnown(Value value, TypeLiteral<T> type) {
    return decode(value, type.getType(), Mode.KNOWN);
  }

  @SuppressWarnings("unchecked")
  private static <T> T decode(Value value, Type type, Mode mode) {
    if (value.getContext() == null) {
      throw new IllegalArgumentException("cannot decode a value that belongs to no context");
    }
    Gateway gateway = new Gateway(value.getContext(), null);
    Decoders.Reader reader = DECODERS.reader(type);
    return (T) reader.decode(gateway, gateway.read(value, reader.plan()), mode);
  }

  static ClassLoader classLoader() {
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    return loader == null ? Nix.class.getClassLoader() : loader;
  }
}
