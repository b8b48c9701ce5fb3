package org.nixpoly.polyglot;

import com.oracle.truffle.api.RootCallTarget;
import com.oracle.truffle.api.Truffle;
import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.exception.AbstractTruffleException;
import com.oracle.truffle.api.interop.ArityException;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.UnsupportedMessageException;
import com.oracle.truffle.api.interop.UnsupportedTypeException;
import com.oracle.truffle.api.nodes.LanguageInfo;
import java.io.File;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.nixpoly.polyglot.Bridge.Entry;
import org.nixpoly.polyglot.Bridge.Opaque;

/**
 * Turns the values of Java and of other languages into Nix values.
 *
 * <p>Only the outermost layer is read at once: a list's length, or a set's names. Elements and
 * attributes are read when Nix needs them, unless they are {@link PlainData}. Nix sees just what
 * the context's {@code HostAccess} shows.
 *
 * <p>JavaScript has one type for 2 and 2.0, so its whole numbers are integers. That is what the
 * parameters named {@code js} say: the value came from JavaScript.
 */
final class HostValues {
  private static final InteropLibrary INTEROP = InteropLibrary.getUncached();
  private static final double LARGEST_EXACT_INTEGER = 0x1p53;
  private static final int MAX_ITERATED = 1 << 24;
  private static final Set<String> OF_EVERY_OBJECT =
      Set.of("equals", "getClass", "hashCode", "notify", "notifyAll", "toString", "wait");

  private final Env env;
  private final Bridge bridge;
  private final StringOrigins origins;
  private final Failures failures;
  private final DeepStack stack;
  private final PlainData plainData;

  HostValues(Env env, Bridge bridge, StringOrigins origins, Failures failures, DeepStack stack) {
    this.env = env;
    this.bridge = bridge;
    this.origins = origins;
    this.failures = failures;
    this.stack = stack;
    this.plainData = new PlainData(env, member -> delayed(env.asGuestValue(member)));
  }

  /** Host code that Nix sets off. */
  private interface HostAction<T> {
    Object run(T input) throws InteropException;
  }

  /** Whether JavaScript is calling, and one of its arguments is a whole number held as a double. */
  static boolean holdsJavaScriptInteger(Object[] arguments) {
    for (Object argument : arguments) {
      if (argument instanceof Double number && isWhole(number)) {
        LanguageInfo caller =
            Truffle.getRuntime()
                .iterateFrames(
                    frame ->
                        ((RootCallTarget) frame.getCallTarget()).getRootNode().getLanguageInfo());
        return caller != null && caller.getId().equals("js");
      }
    }
    return false;
  }

  private static boolean isWhole(double number) {
    return number == Math.rint(number) && Math.abs(number) <= LARGEST_EXACT_INTEGER;
  }

  private boolean isJavaScript(Object value) throws UnsupportedMessageException {
    return INTEROP.hasLanguage(value)
        && env.getLanguageInfo(INTEROP.getLanguage(value)).getId().equals("js");
  }

  /** A callback that gives {@code value}, converted. */
  Callback delayed(Object value) {
    return onCallersThread(none -> toNix(value, false));
  }

  /** A callback that may run the host's own code, which expects its own thread. */
  private Callback onCallersThread(Function<Object[], Object> body) {
    return new Callback(arguments -> stack.onCallersThread(() -> body.apply(arguments)));
  }

  Object build(Flat flat) {
    Object[] arguments = arguments(flat);
    return bridge.call(Entry.BUILD, Arrays.copyOfRange(arguments, Flat.START, arguments.length));
  }

  Object[] arguments(Flat flat) {
    return flat.arguments(bridge, this::member);
  }

  private Object member(Object item) {
    if (item instanceof String text) {
      return string(text);
    } else if (item instanceof Long number) {
      return Bridge.narrow(number);
    } else if (item instanceof Boolean || item instanceof Double || item instanceof Opaque) {
      return item;
    } else if (item instanceof Callback reader) {
      return bridge.call(Entry.LATER, reader);
    } else if (item instanceof Gateway.Guest guest) {
      return toNix(guest.object(), false);
    } else if (item instanceof Flat.Refusal refusal) {
      throw failures.refuse(refusal.message());
    }
    return bridge.call(Entry.PATH, ((Path) item).toString());
  }

  private Object string(String text) {
    Object origin = origins.find(text);
    if (origin != null) {
      return origin;
    }
    return Flat.isPlain(text) ? text : bridge.call(Entry.STRING, text);
  }

  Object toNix(Object value, boolean js) {
    if (value instanceof Integer || value instanceof Boolean) {
      return value;
    }
    if (value instanceof Long number) {
      return Bridge.narrow(number);
    }
    if (value instanceof Double || value instanceof Float) {
      double number = ((Number) value).doubleValue();
      return js && isWhole(number) ? Bridge.narrow((long) number) : (Object) number;
    }
    if (value instanceof NixValue own) {
      return own.slot; // Truffle wraps the values of other contexts, so this is one of ours.
    }
    try {
      return convert(value);
    } catch (InteropException e) {
      throw cannotHold(value, "it cannot be read");
    }
  }

  private Object convert(Object value) throws InteropException {
    Object java = env.isHostObject(value) ? env.asHostObject(value) : null;
    Flat plain = java == null ? null : plainData.copy(java);
    if (plain != null) {
      return build(plain);
    } else if (INTEROP.isString(value)) {
      return string(INTEROP.asString(value));
    } else if (INTEROP.hasArrayElements(value)) {
      return array(value, java);
    } else if (INTEROP.isNull(value)) {
      return bridge.none;
    } else if (INTEROP.isBoolean(value)) {
      return INTEROP.asBoolean(value);
    } else if (INTEROP.isNumber(value) || java instanceof Number) {
      return number(value);
    } else if (java instanceof Path || java instanceof File) {
      return bridge.call(Entry.PATH, java.toString());
    } else if (java instanceof Enum<?> constant) {
      return bridge.call(Entry.STRING, constant.name());
    } else if (isTemporal(value) || java instanceof Class) {
      throw cannotHold(value, "Nix has no such type");
    } else if (INTEROP.hasHashEntries(value)) {
      return map(value);
    } else if (INTEROP.isExecutable(value)) {
      return function(value, arguments -> INTEROP.execute(value, arguments));
    } else if (INTEROP.hasIterator(value)) {
      List<Object> items = drain(value, INTEROP.getIterator(value));
      return bridge.call(Entry.LAZY_LIST, reader(value, items::get), items.size());
    } else if (java instanceof Map || java instanceof Iterable || isJavaArray(java)) {
      throw cannotHold(value, "the context hides its content; allow that with allowHostAccess");
    } else if (!INTEROP.hasMembers(value)) {
      throw cannotHold(value, "Nix has no such type");
    } else if (java == null && isJavaScript(value) && INTEROP.isMemberInvocable(value, "then")) {
      throw failures.refuse("cannot convert a promise to a Nix value: await it first");
    }
    return object(value, java);
  }

  private static boolean isJavaArray(Object java) {
    return java != null && java.getClass().isArray();
  }

  private static boolean isTemporal(Object value) {
    return INTEROP.isDate(value) || INTEROP.isTime(value) || INTEROP.isDuration(value);
  }

  private Object number(Object value) throws InteropException {
    if (INTEROP.fitsInLong(value)) {
      return Bridge.narrow(INTEROP.asLong(value));
    }
    if (INTEROP.fitsInDouble(value) && !INTEROP.fitsInBigInteger(value)) {
      return INTEROP.asDouble(value);
    }
    throw cannotHold(value, "it is neither a 64-bit integer nor a double");
  }

  private Object array(Object array, Object java) throws InteropException {
    Object[] integers = PlainIntegers.of(java);
    if (integers != null) {
      return bridge.call(Entry.READY_LIST, integers);
    }
    Callback reader = reader(array, index -> INTEROP.readArrayElement(array, index));
    return bridge.call(Entry.LAZY_LIST, reader, INTEROP.getArraySize(array));
  }

  private Object map(Object map) throws InteropException {
    List<Object> keys = drain(map, INTEROP.getHashKeysIterator(map));
    List<String> names = new ArrayList<>();
    for (Object key : keys) {
      if (env.isHostObject(key) && env.asHostObject(key) instanceof Enum<?> constant) {
        names.add(constant.name());
      } else if (INTEROP.isString(key)) {
        names.add(INTEROP.asString(key));
      } else {
        throw cannotHold(map, "its key " + display(key) + " is not a string");
      }
    }
    if (Set.copyOf(names).size() < names.size()) {
      throw cannotHold(map, "two of its keys have the same name");
    }
    return set(names, null, reader(map, index -> INTEROP.readHashValue(map, keys.get(index))));
  }

  /** An object's members. The components of a record are values, and methods are functions. */
  private Object object(Object object, Object java) throws InteropException {
    boolean isRecord = java instanceof Record;
    List<String> names = new ArrayList<>();
    if (isRecord) {
      for (RecordComponent component : java.getClass().getRecordComponents()) {
        names.add(component.getName());
      }
    } else {
      Object members = INTEROP.getMembers(object);
      for (long i = 0; i < INTEROP.getArraySize(members); i++) {
        names.add(INTEROP.asString(INTEROP.readArrayElement(members, i)));
      }
    }
    names.removeIf(name -> !INTEROP.isMemberReadable(object, name));
    if (java != null) {
      names.removeAll(OF_EVERY_OBJECT);
    }
    if (java != null && names.isEmpty()) {
      throw cannotHold(
          object,
          Modifier.isPublic(java.getClass().getModifiers())
              ? "the context hides its members; allow them with allowHostAccess"
              : "its class is not public; make it so, or pass the object through Nix.encode");
    }
    boolean js = isJavaScript(object);
    return set(
        names,
        java,
        onCallersThread(
            index -> {
              String name = names.get(Bridge.integer(index[0]));
              HostAction<Object[]> method = given -> INTEROP.invokeMember(object, name, given);
              if (isRecord) {
                return toNix(attempt(method, new Object[0]), js);
              }
              Object member = attempt(key -> INTEROP.readMember(object, key), name);
              // Called as a method, so that JavaScript's `this` is the object.
              return js && INTEROP.isExecutable(member) && !(member instanceof NixValue)
                  ? attempt(callee -> function(callee, method), member)
                  : toNix(member, js);
            }));
  }

  private Object set(List<String> names, Object host, Callback reader) {
    List<Object> arguments = new ArrayList<>(names);
    arguments.addAll(0, List.of(reader, host == null ? bridge.none : new Opaque(host)));
    return bridge.call(Entry.LAZY_SET, arguments.toArray());
  }

  private List<Object> drain(Object owner, Object iterator) throws InteropException {
    List<Object> items = new ArrayList<>();
    while (INTEROP.hasIteratorNextElement(iterator)) {
      if (items.size() == MAX_ITERATED) {
        throw cannotHold(owner, "it has more than " + MAX_ITERATED + " elements");
      }
      items.add(INTEROP.getIteratorNextElement(iterator));
    }
    return items;
  }

  /** A callback from an index to that part of {@code owner}, converted. */
  private Callback reader(Object owner, HostAction<Integer> read) throws InteropException {
    boolean js = isJavaScript(owner);
    return onCallersThread(index -> toNix(attempt(read, Bridge.integer(index[0])), js));
  }

  private Object function(Object callee, HostAction<Object[]> call) throws InteropException {
    boolean js = isJavaScript(callee);
    // JavaScript accepts too few arguments, so only `length` tells how many it wants.
    Object length = js ? INTEROP.readMember(callee, "length") : null;
    String name =
        INTEROP.hasExecutableName(callee) ? Bridge.text(INTEROP.getExecutableName(callee)) : "";
    return new HostFunction(name, call, length instanceof Integer count ? count : 1, js)
        .awaiting(new Object[0]);
  }

  /** Nix gives a function one argument at a time, and this collects as many as it takes. */
  private final class HostFunction {
    private final String name;
    private final HostAction<Object[]> call;
    private final boolean js;
    private int arity;

    HostFunction(String name, HostAction<Object[]> call, int arity, boolean js) {
      this.name = name;
      this.call = call;
      this.arity = arity;
      this.js = js;
    }

    Object awaiting(Object[] earlier) {
      Function<Object[], Object> take =
          next -> {
            Object[] given = Arrays.copyOf(earlier, earlier.length + 1);
            given[earlier.length] = Bridge.received(next[0]);
            Object result = attempt(this::callIfComplete, given);
            return result == null ? awaiting(given) : toNix(result, js);
          };
      return bridge.call(Entry.FUNCTION, onCallersThread(take), name);
    }

    private Object callIfComplete(Object[] given) throws InteropException {
      if (given.length < arity) {
        return null;
      }
      try {
        return call.run(given);
      } catch (ArityException e) {
        if (e.getExpectedMaxArity() == 0) {
          return call.run(new Object[0]); // Nix cannot call without an argument.
        }
        if (e.getExpectedMinArity() <= given.length) {
          throw e;
        }
        arity = e.getExpectedMinArity();
        return null;
      }
    }
  }

  private <T> Object attempt(HostAction<T> action, T input) {
    try {
      return action.run(input);
    } catch (AbstractTruffleException e) {
      throw failures.forNix(e);
    } catch (UnsupportedTypeException | ArityException e) {
      throw failures.refuse("a host function refused its arguments: " + e.getMessage());
    } catch (InteropException e) {
      throw failures.refuse("a host value could not be read: " + e.getMessage());
    }
  }

  private RuntimeException cannotHold(Object value, String reason) {
    return failures.refuse("cannot convert " + display(value) + " to a Nix value: " + reason);
  }

  private String display(Object value) {
    if (env.isHostObject(value)) {
      return "an instance of " + env.asHostObject(value).getClass().getTypeName();
    }
    String text = Bridge.text(INTEROP.toDisplayString(value, false));
    return text.length() > 60 ? text.substring(0, 60) + "..." : text;
  }
}
