package org.nixpoly.binding;

import java.lang.invoke.MethodType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.LongFunction;

/** Decodes the types that have no parts: Booleans, numbers, enums, and what is written as text. */
final class Scalars {
  private static final Map<Class<?>, Decoder> DECODERS = new HashMap<>();

  static {
    text(String.class, "a string", text -> text);
    text(Path.class, "a path", Path::of);
    text(URI.class, "a URI", URI::create);
    text(UUID.class, "a UUID", Scalars::uuid);
    text(Duration.class, "a duration such as \"PT1M30S\"", Duration::parse);
    text(Instant.class, "a time such as \"2024-05-17T09:30:00Z\"", Instant::parse);
    text(OffsetDateTime.class, "a date and time with an offset", OffsetDateTime::parse);
    text(LocalDateTime.class, "a date and time", LocalDateTime::parse);
    text(LocalDate.class, "a date such as \"2024-05-17\"", LocalDate::parse);
    text(LocalTime.class, "a time such as \"09:30\"", LocalTime::parse);
    integer(Long.class, Long.MIN_VALUE, Long.MAX_VALUE, number -> number);
    integer(Integer.class, Integer.MIN_VALUE, Integer.MAX_VALUE, number -> (int) number);
    integer(Short.class, Short.MIN_VALUE, Short.MAX_VALUE, number -> (short) number);
    integer(Byte.class, Byte.MIN_VALUE, Byte.MAX_VALUE, number -> (byte) number);
    integer(BigInteger.class, Long.MIN_VALUE, Long.MAX_VALUE, BigInteger::valueOf);
    DECODERS.put(
        Double.class,
        (data, place) ->
            data instanceof Number number
                ? (Object) number.doubleValue()
                : place.mismatch(data, "a number"));
    DECODERS.put(Float.class, Scalars::singlePrecision);
    DECODERS.put(
        Boolean.class,
        (data, place) -> data instanceof Boolean ? data : place.mismatch(data, "a Boolean"));
    Text decimal = new Text("a decimal number", BigDecimal::new);
    DECODERS.put(
        BigDecimal.class,
        (data, place) -> decimal.decode(data instanceof Number ? data.toString() : data, place));
  }

  private Scalars() {}

  /** Returns null if the type is none of these. */
  static Decoder decoderOf(Class<?> type) {
    if (!type.isEnum()) {
      return DECODERS.get(MethodType.methodType(type).wrap().returnType());
    }
    Object[] constants = type.getEnumConstants();
    return (data, place) -> {
      Object found = data instanceof String text ? constantNamed(text, constants) : null;
      return found != null ? found : place.mismatch(data, choices(constants));
    };
  }

  /** Whether the objects of a class are decoded from what their {@code toString} gives. */
  static boolean isText(Class<?> type) {
    return DECODERS.get(type) instanceof Text || type == BigDecimal.class;
  }

  private record Text(String wanted, Function<String, Object> parser) implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      try {
        return data instanceof String text ? parser.apply(text) : place.mismatch(data, wanted);
      } catch (IllegalArgumentException | DateTimeException e) {
        return place.mismatch(data, wanted);
      }
    }

    /** A derivation stands for its output, as it does in a string. */
    @Override
    public boolean takesOutput() {
      return true;
    }
  }

  /** {@link UUID#fromString} fills in missing digits, and so would hide a slip. */
  private static UUID uuid(String text) {
    UUID uuid = UUID.fromString(text);
    if (!uuid.toString().equalsIgnoreCase(text)) {
      throw new IllegalArgumentException(text);
    }
    return uuid;
  }

  private static void text(Class<?> type, String wanted, Function<String, Object> parser) {
    DECODERS.put(type, new Text(wanted, parser));
  }

  private static void integer(Class<?> type, long least, long most, LongFunction<Object> box) {
    DECODERS.put(
        type,
        (data, place) -> {
          if (!(data instanceof Integer || data instanceof Long)) {
            return place.mismatch(data, "an integer");
          }
          long number = ((Number) data).longValue();
          return least <= number && number <= most
              ? box.apply(number)
              : place.mismatch(data, "an integer from " + least + " to " + most);
        });
  }

  private static Object singlePrecision(Object data, Place place) {
    if (!(data instanceof Number number)) {
      return place.mismatch(data, "a number");
    } else if (Float.isInfinite(number.floatValue()) && !Double.isInfinite(number.doubleValue())) {
      return place.mismatch(data, "a number within the range of Java's float");
    }
    return number.floatValue();
  }

  /** {@code READ_ONLY} is named by itself, by "read_only" or by "read-only". Null if none is. */
  static Object constantNamed(String text, Object[] constants) {
    for (Object constant : constants) {
      if (((Enum<?>) constant).name().equals(text)) {
        return constant;
      }
    }
    for (Object constant : constants) {
      if (inNix(constant).equals(text.replace('_', '-'))) {
        return constant;
      }
    }
    return null;
  }

  static String choices(Object[] constants) {
    List<String> names = Arrays.stream(constants).map(each -> '"' + inNix(each) + '"').toList();
    return "one of " + String.join(", ", names);
  }

  private static String inNix(Object constant) {
    return ((Enum<?>) constant).name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
