package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives;
import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.TruffleObject;
import com.oracle.truffle.api.interop.UnsupportedMessageException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.nixpoly.tables.TableRunner;

/** Java's end of {@code Bridge} in {@code nixpoly/bridge/jvm.py}, which documents the calls. */
final class Bridge {
  /** The methods of Python's end, which has the same names in lower case. */
  enum Entry {
    CHECK,
    EVALUATE,
    APPLY,
    ELEMENT,
    ATTRIBUTE,
    SHOW,
    PEEK_ELEMENTS,
    PEEK_ATTRIBUTE,
    NAMES,
    STRING,
    PATH,
    READY_LIST,
    LAZY_LIST,
    LAZY_SET,
    FUNCTION,
    REFUSE,
    INVALID,
    RETHROW,
    ESCAPE,
    EXPLAIN,
    START_LIMITS,
    CHECK_LIMITS,
    END_LIMITS,
    CLOSE
  }

  /** A Java object that Python only holds on to. */
  record Opaque(Object value) implements TruffleObject {}

  private static final InteropLibrary INTEROP = InteropLibrary.getUncached();

  /** Python's {@code None}, which is Nix's {@code null}. */
  final Object none;

  private final NixContext context;
  private final PythonMethod[] methods = new PythonMethod[Entry.values().length];

  Bridge(NixLanguage language, NixContext context, Env env) {
    this.context = context;
    Runtime runtime = Runtime.getRuntime();
    List<Object> arguments = new ArrayList<>();
    arguments.add(new Callback(ArrayOf::new));
    arguments.add(new Callback(this::wrap));
    arguments.add(new Callback(entry -> log(env, text(entry[0]))));
    arguments.add(new Callback(nothing -> runtime.totalMemory() - runtime.freeMemory()));
    SharedCode shared = language.shared;
    arguments.add(shared == null ? false : shared.forNix());
    var precompiled = new PrecompiledFile(NixOptions.precompiled(env.getOptions()));
    arguments.add(new Callback(nothing -> precompiled.read()));
    arguments.add(new Callback(tables -> tableRunner(text(tables[0]))));
    arguments.add(env.isFileIOAllowed());
    arguments.add(env.isSocketIOAllowed());
    arguments.addAll(NixOptions.settings(env.getOptions()));
    try {
      Object end = INTEROP.instantiate(PythonBundle.start(env, shared), arguments.toArray());
      for (Entry entry : Entry.values()) {
        Object method = INTEROP.readMember(end, entry.name().toLowerCase(Locale.ROOT));
        methods[entry.ordinal()] = new PythonMethod(language, method);
      }
      none = INTEROP.readMember(end, "none");
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  Object call(Entry entry, Object... arguments) {
    return methods[entry.ordinal()].getCallTarget().call(arguments);
  }

  /** The items of a result that Python has packed. */
  static Object[] unpack(Object packed) {
    return ((ArrayOf) packed).items;
  }

  /** A value that Python has exported, as hosts get it, or null for Python's {@code None}. */
  static Object received(Object value) {
    if (value instanceof Integer
        || value instanceof NixValue
        || value instanceof Boolean
        || value instanceof Double) {
      return value;
    }
    if (value instanceof Long number) {
      return narrow(number);
    }
    if (INTEROP.isString(value)) {
      return text(value);
    }
    try {
      // GraalPy holds some numbers in objects of its own.
      return INTEROP.isNull(value) ? null : narrow(INTEROP.asLong(value));
    } catch (UnsupportedMessageException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  /** One type for each number keeps results predictable, and compiled Python code specialised. */
  static Object narrow(long number) {
    return number == (int) number ? (Object) (int) number : (Object) number;
  }

  static int integer(Object number) {
    return (int) received(number);
  }

  static String text(Object string) {
    try {
      return INTEROP.asString(string);
    } catch (UnsupportedMessageException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  /** Takes the arguments that {@code export} gives: a kind, the value, a detail and a slot. */
  private NixValue wrap(Object[] parts) {
    Object handle = parts[1];
    return switch (integer(parts[0])) {
      case 0 -> new NixNull(context, handle);
      case 1 -> new NixString(context, handle, context.origins.remember(text(parts[2]), handle));
      case 2 -> new NixList(context, handle, parts[3], integer(parts[2]));
      case 3 -> new NixSet(context, handle, parts[3], (boolean) parts[2]);
      default -> new NixFunction(context, handle, parts[3]);
    };
  }

  private static Callback tableRunner(String tables) {
    TableRunner runner = new TableRunner(tables);
    return new Callback(source -> runner.run(text(source[0])));
  }

  private static boolean log(Env env, String bytes) {
    try {
      env.err().write((bytes + "\n").getBytes(StandardCharsets.ISO_8859_1));
      env.err().flush();
      return true;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
