package org.nixpoly;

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
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import org.graalvm.polyglot.Value;

/** Decodes the types that have no parts: Booleans, numbers, enums, and what is written as text. */
final class Scalars {
  private record Parser(String wanted, Function<String, Object> read) {}

  private static final Map<Class<?>, Parser> PARSERS =
      Map.of(
          String.class, new Parser("a string", text -> text),
          Path.class, new Parser("a path", Path::of),
          URI.class, new Parser("a URI", URI::create),
          UUID.class, new Parser("a UUID", UUID::fromString),
          Duration.class, new Parser("a duration such as \"PT1M30S\"", Duration::parse),
          Instant.class, new Parser("a time such as \"2024-05-17T09:30:00Z\"", Instant::parse),
          OffsetDateTime.class, new Parser("a date and time with an offset", OffsetDateTime::parse),
          LocalDateTime.class, new Parser("a date and time", LocalDateTime::parse),
          LocalDate.class, new Parser("a date such as \"2024-05-17\"", LocalDate::parse),
          LocalTime.class, new Parser("a time such as \"09:30\"", LocalTime::parse));

  private Scalars() {}

  /** Returns null if the type is none of these. */
  static Object decode(Value value, Class<?> type, Place place) {
    if (type == boolean.class || type == Boolean.class) {
      require(value.isBoolean(), value, "a Boolean", place);
      return value.asBoolean();
    }
    if (PARSERS.containsKey(type)) {
      return parsed(outputOf(value), PARSERS.get(type), place);
    }
    if (type.isEnum()) {
      return constant(value, type.getEnumConstants(), place);
    }
    return number(value, type, place);
  }

  /** Tells an integer from a float, which {@link Value#fitsInLong} does not do for 2.0. */
  static boolean isInteger(Value value) {
    return value.isNumber() && !(value.as(Object.class) instanceof Double);
  }

  private static Object number(Value value, Class<?> type, Place place) {
    if (type == long.class || type == Long.class) {
      return integer(value, Long.MIN_VALUE, Long.MAX_VALUE, place);
    } else if (type == int.class || type == Integer.class) {
      return (int) integer(value, Integer.MIN_VALUE, Integer.MAX_VALUE, place);
    } else if (type == short.class || type == Short.class) {
      return (short) integer(value, Short.MIN_VALUE, Short.MAX_VALUE, place);
    } else if (type == byte.class || type == Byte.class) {
      return (byte) integer(value, Byte.MIN_VALUE, Byte.MAX_VALUE, place);
    } else if (type == BigInteger.class) {
      return BigInteger.valueOf(integer(value, Long.MIN_VALUE, Long.MAX_VALUE, place));
    } else if (type == double.class || type == Double.class) {
      return anyNumber(value, place).doubleValue();
    } else if (type == float.class || type == Float.class) {
      return anyNumber(value, place).floatValue();
    } else if (type == BigDecimal.class) {
      String text = value.isString() ? value.asString() : anyNumber(value, place).toString();
      return read(text, value, new Parser("a decimal number", BigDecimal::new), place);
    }
    return null;
  }

  private static long integer(Value value, long least, long most, Place place) {
    require(isInteger(value), value, "an integer", place);
    long number = value.asLong();
    String range = "an integer from " + least + " to " + most;
    require(least <= number && number <= most, value, range, place);
    return number;
  }

  private static Number anyNumber(Value value, Place place) {
    require(value.isNumber(), value, "a number", place);
    return (Number) value.as(Object.class);
  }

  /** A derivation stands for its output, as it does in a string. */
  private static Value outputOf(Value value) {
    boolean isDerivation =
        value.hasMember("outPath")
            && value.hasMember("type")
            && "derivation".equals(value.getMember("type").as(Object.class));
    return isDerivation ? value.getMember("outPath") : value;
  }

  private static Object parsed(Value value, Parser parser, Place place) {
    require(value.isString(), value, parser.wanted, place);
    return read(value.asString(), value, parser, place);
  }

  private static Object read(String text, Value value, Parser parser, Place place) {
    try {
      return parser.read.apply(text);
    } catch (IllegalArgumentException | DateTimeException e) {
      throw place.mismatch(value, parser.wanted);
    }
  }

  private static Object constant(Value value, Object[] constants, Place place) {
    Object found = value.isString() ? constantNamed(value.asString(), constants) : null;
    require(found != null, value, choices(constants), place);
    return found;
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

  private static void require(boolean fits, Value value, String wanted, Place place) {
    if (!fits) {
      throw place.mismatch(value, wanted);
    }
  }
}
