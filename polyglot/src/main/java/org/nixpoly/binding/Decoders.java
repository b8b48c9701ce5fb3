package org.nixpoly.binding;

import java.lang.reflect.Type;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.graalvm.polyglot.Value;
import org.nixpoly.binding.Place.Decoding;
import org.nixpoly.polyglot.Data;
import org.nixpoly.polyglot.Gateway;
import org.nixpoly.polyglot.Plan;

/** Finds the decoder for each type, and keeps it. Any number of threads may use this. */
public final class Decoders {
  /** Reads the values of one type. */
  public static final class Reader {
    private final Decoder decoder;
    private final Plan plan;

    private Reader(Decoder decoder, Plan plan) {
      this.decoder = decoder;
      this.plan = plan;
    }

    public Plan plan() {
      return plan;
    }

    /** Makes the object, or throws one Nix error for all the mistakes in the value. */
    public Object decode(Gateway gateway, Gateway.Result result, Mode mode) {
      Decoding decoding = new Decoding(gateway, mode, new ArrayList<>());
      Object object = decoder.decode(result.data(), new Place(decoding, null, null));
      if (!decoding.mistakes().isEmpty()) {
        throw gateway.refuse(result, decoding.mistakes());
      }
      return object;
    }
  }

  private final List<Converter<?, ?>> converters;
  private final Map<Target, Decoder> decoders = new ConcurrentHashMap<>();
  private final Selection.Table selections = new Selection.Table();

  public Decoders(List<Converter<?, ?>> converters) {
    this.converters = converters;
  }

  public Reader reader(Type type) {
    Decoder decoder = of(Target.ANY.resolve(type));
    return new Reader(decoder, selections.of(List.of(decoder)));
  }

  Decoder of(Target target) {
    return decoders.computeIfAbsent(target, this::make);
  }

  /** A decoder that is looked up when it is first needed. */
  Supplier<Decoder> later(Target target) {
    return new Supplier<>() {
      private volatile Decoder found;

      @Override
      public Decoder get() {
        Decoder known = found;
        return known != null ? known : (found = of(target));
      }
    };
  }

  /** Returns null if the type has no converter. */
  Converted converted(Class<?> type) {
    for (Converter<?, ?> converter : converters) {
      if (converter.type() == type) {
        return new Converted(converter, later(Target.ANY.resolve(converter.plain())));
      }
    }
    return null;
  }

  private Decoder keysOf(Class<?> type) {
    Converted converted = converted(type);
    if (converted == null) {
      return Containers.namesAs(type);
    }
    return converted.converter.plain() == String.class ? converted : null;
  }

  private Decoder make(Target target) {
    Class<?> type = target.raw();
    Decoder converted = converted(type);
    if (converted != null) {
      return converted;
    }
    Decoder scalar = Scalars.decoderOf(type);
    if (scalar != null) {
      return scalar;
    } else if (type == Value.class) {
      return new AsValue();
    } else if (type == Object.class) {
      return new Containers.Plain();
    } else if (type == Optional.class) {
      return new Maybe(later(target.argument(0)));
    } else if (type.isArray()
        || Set.of(List.class, Set.class, Collection.class, Iterable.class).contains(type)) {
      return new Containers.Sequence(type, later(target.argument(0)));
    } else if (type == Map.class) {
      Class<?> keys = target.argument(0).raw();
      return new Containers.Mapping(keys, keysOf(keys), later(target.argument(1)));
    } else if (type.isSealed() && !Properties.isJavas(type)) {
      return new Choice(this, target);
    }
    Properties properties = Properties.of(type);
    return properties.canBeMade() ? new Composite(this, target, properties) : new HostsOwn(type);
  }

  private record Maybe(Supplier<Decoder> content) implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      return Optional.ofNullable(data == null ? null : content.get().decode(data, place));
    }

    @Override
    public List<Decoder> delegates() {
      return List.of(content.get());
    }
  }

  record Converted(Converter<?, ?> converter, Supplier<Decoder> plain) implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      int before = place.mistakes();
      Object decoded = plain.get().decode(data, place);
      try {
        return place.mistakes() > before ? null : converter.decode(decoded);
      } catch (IllegalArgumentException | DateTimeException | ArithmeticException e) {
        return place.refuse(Composite.complaint(e));
      }
    }

    @Override
    public List<Decoder> delegates() {
      return List.of(plain.get());
    }
  }

  private static final class AsValue implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      if (place.decoding().mode() == Mode.DETACHED) {
        throw new IllegalArgumentException(
            "a Value needs its context, so only Nix.decode can give one");
      } else if (data instanceof Data.Items list) {
        return place.valueOf(list.whole());
      } else if (data instanceof Data.Host host) {
        return place.valueOf(host.object());
      }
      return place.valueOf(data instanceof Data.Attrs set ? set.whole() : data);
    }

    @Override
    public boolean keepsWhole() {
      return true;
    }
  }

  /** A type that cannot be made here. Nix can only hand back an object that it was given. */
  private record HostsOwn(Class<?> type) implements Decoder {
    @Override
    public Object decode(Object data, Place place) {
      if (data instanceof Data.Host host && takes(host.object())) {
        return host.object();
      }
      throw new IllegalArgumentException(
          "cannot decode a Nix value into "
              + type.getName()
              + "; use a record or a bean, or give the evaluator a converter");
    }

    @Override
    public boolean takes(Object host) {
      return type.isInstance(host);
    }
  }
}
