package org.nixpoly.polyglot;

import com.oracle.truffle.api.CallTarget;
import com.oracle.truffle.api.CompilerDirectives;
import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.TruffleSafepoint;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.TruffleObject;
import com.oracle.truffle.api.interop.UnsupportedMessageException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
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
    OPEN,
    CALL,
    WATCH,
    RELOAD,
    HAS_CHANGED,
    READ,
    INVALID,
    PLAN,
    EXPORT,
    SHOW,
    PEEK_ELEMENTS,
    PEEK_ATTRIBUTE,
    NAMES,
    STRING,
    PATH,
    BUILD,
    LATER,
    READY_LIST,
    LAZY_LIST,
    LAZY_SET,
    FUNCTION,
    REFUSE,
    RETHROW,
    ESCAPE,
    EXPLAIN,
    RESET_STACK,
    CHECK_LIMITS,
    RESET_LIMITS,
    CLOSE
  }

  /** A Java object that Python only holds on to. */
  record Opaque(Object value) implements TruffleObject {}

  /** A string that stands for more (see {@link StringOrigins}). Python would make a copy of it. */
  private record Text(String remembered) implements TruffleObject {}

  private static final InteropLibrary INTEROP = InteropLibrary.getUncached();

  /** Python's {@code None}, which is Nix's {@code null}. */
  final Object none;

  /** Python's marks for the start of a list, for that of a set, and for the end of either. */
  final Object[] marks;

  private final NixContext context;
  private final CallTarget[] callSites;
  private final Object[] functions = new Object[Entry.values().length];
  private final Object[] owners = new Object[functions.length];

  Bridge(NixLanguage language, NixContext context, Env env) {
    this.context = context;
    this.callSites = language.callSites();
    List<Object> arguments = new ArrayList<>(NixOptions.settings(env.getOptions()));
    arguments.add(0, new Members(forPython(language.shared, env)));
    try {
      Object type = PythonBundle.start(env, language.shared);
      Object end = INTEROP.instantiate(type, arguments.toArray());
      for (Entry entry : Entry.values()) {
        Object method = INTEROP.readMember(end, entry.name().toLowerCase(Locale.ROOT));
        functions[entry.ordinal()] = INTEROP.readMember(method, "__func__");
        owners[entry.ordinal()] = INTEROP.readMember(method, "__self__");
      }
      none = INTEROP.readMember(end, "none");
      marks = unpack(INTEROP.readMember(end, "marks"));
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  /** What Python's end may ask of Java. */
  private Map<String, Object> forPython(SharedCode shared, Env env) {
    var precompiled = new PrecompiledFile(NixOptions.precompiled(env.getOptions()));
    Map<String, Object> java = new HashMap<>();
    java.put("pack", new Callback(ArrayOf::new));
    java.put("wrap", new Callback(this::wrap));
    java.put("list_mark", Data.LIST_MARK);
    java.put("set_mark", Data.SET_MARK);
    java.put("log", new Callback(entry -> context.log(text(entry[0]))));
    java.put("move", new Callback(job -> context.stack.call(() -> run(job[0]))));
    java.put("uninterrupted", new Callback(Bridge::uninterrupted));
    java.put("note_loading", new Callback(begins -> context.noteLoading((boolean) begins[0])));
    java.put("note_overflow", new Callback(nothing -> StackSize.declareFull()));
    java.put("used_memory", new Callback(nothing -> Limits.usedMemory()));
    java.put("engine", shared == null ? false : shared.forNix());
    java.put("read_precompiled", new Callback(nothing -> precompiled.read()));
    java.put("table_runner", new Callback(tables -> tableRunner(text(tables[0]))));
    java.put("may_read", env.isFileIOAllowed());
    java.put("may_connect", env.isSocketIOAllowed());
    return java;
  }

  private static Object run(Object job) {
    try {
      return INTEROP.execute(job);
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  private static Object uninterrupted(Object[] job) {
    TruffleSafepoint safepoint = TruffleSafepoint.getCurrent();
    boolean allowed = safepoint.setAllowSideEffects(false);
    try {
      return run(job[0]);
    } finally {
      safepoint.setAllowSideEffects(allowed);
    }
  }

  Object call(Entry entry, Object... arguments) {
    int index = entry.ordinal();
    return callSites[index].call(functions[index], owners[index], arguments);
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
    if (value instanceof Text text) {
      return text.remembered;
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
  private Object wrap(Object[] parts) {
    Object handle = parts[1];
    return switch (integer(parts[0])) {
      case 0 -> new NixNull(context, handle);
      case 1 -> new Text(context.origins.remember(text(parts[2]), handle));
      case 2 -> new NixList(context, handle, parts[3], integer(parts[2]));
      case 3 -> new NixSet(context, handle, parts[3], (boolean) parts[2]);
      default -> new NixFunction(context, handle, parts[3]);
    };
  }

  private static Callback tableRunner(String tables) {
    TableRunner runner = new TableRunner(tables);
    return new Callback(source -> runner.run(text(source[0])));
  }
}
