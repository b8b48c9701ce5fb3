package org.nixpoly.bench;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The programs of bench/programs, as a Java programmer would write them. */
final class JavaPrograms {
  // Not final, so that the JIT cannot fold a whole program into its answer.
  private static int depth = 20;
  private static int lines = 200;
  private static int primes = 60;
  private static int limit = 300;

  private JavaPrograms() {}

  static Supplier<Object> named(String name) {
    int[] random = random(400, 42);
    int[] numbers = IntStream.range(0, 2000).toArray();
    List<String> names = IntStream.range(0, 200).mapToObj(i -> "service" + i).toList();
    Fib fib = f -> n -> n < 2 ? n : f.of(f).applyAsInt(n - 1) + f.of(f).applyAsInt(n - 2);
    return switch (name) {
      case "fibonacci" -> () -> fib(depth);
      case "closure" -> () -> fib.of(fib).applyAsInt(depth);
      case "sort" -> () -> quicksort(random);
      case "attrsets" -> () -> attrsets(names);
      case "strings" -> () -> strings(lines);
      case "folds" -> () -> folds(numbers);
      case "streams" -> () -> prime(primes);
      case "loops" -> () -> collatz(limit);
      default -> throw new IllegalArgumentException(name);
    };
  }

  private static int fib(int n) {
    return n < 2 ? n : fib(n - 1) + fib(n - 2);
  }

  private interface Fib {
    IntUnaryOperator of(Fib self);
  }

  private static int[] random(int count, long seed) {
    int[] numbers = new int[count];
    for (int i = 0; i < count; i++) {
      seed = (seed * 1103515245 + 12345) % 2147483647;
      numbers[i] = (int) seed;
    }
    return numbers;
  }

  private static int[] quicksort(int[] list) {
    if (list.length <= 1) {
      return list;
    }
    int pivot = list[0];
    int[] less = quicksort(side(list, pivot, true));
    int[] more = quicksort(side(list, pivot, false));
    int[] sorted = Arrays.copyOf(less, list.length);
    sorted[less.length] = pivot;
    System.arraycopy(more, 0, sorted, less.length + 1, more.length);
    return sorted;
  }

  private static int[] side(int[] list, int pivot, boolean isBelow) {
    int[] kept = new int[list.length - 1];
    int count = 0;
    for (int i = 1; i < list.length; i++) {
      if (list[i] < pivot == isBelow) {
        kept[count++] = list[i];
      }
    }
    return Arrays.copyOf(kept, count);
  }

  static long alternatingSum(int[] list) {
    long sum = 0;
    for (int x : list) {
      sum = x - sum;
    }
    return sum;
  }

  private record Service(int port, int replicas) {}

  private static long attrsets(List<String> names) {
    var services = new HashMap<String, Service>();
    names.forEach(name -> services.put(name, new Service(name.length(), 1)));
    var scaled = new HashMap<String, Service>();
    services.forEach((name, s) -> scaled.put(name, new Service(s.port(), s.replicas() + 2)));
    return names.stream().mapToInt(n -> scaled.get(n).port() * scaled.get(n).replicas()).sum();
  }

  private static long strings(int size) {
    String text =
        IntStream.range(0, size)
            .mapToObj(i -> "key" + i + " = <" + i * i + ">")
            .collect(Collectors.joining("\n"))
            .replace("<", "&lt;")
            .replace(">", "&gt;");
    return text.length() + text.chars().filter(c -> c == 't').count();
  }

  private static long folds(int[] numbers) {
    IntUnaryOperator shift = x -> x + 1;
    return Arrays.stream(numbers)
        .map(shift.compose(x -> x * 3))
        .filter(x -> x % 2 == 0)
        .map(x -> x * 5)
        .sum();
  }

  private static final class Stream {
    final int head;
    private final Supplier<Stream> next;
    private Stream rest;

    Stream(int head, Supplier<Stream> next) {
      this.head = head;
      this.next = next;
    }

    Stream tail() {
      return rest != null ? rest : (rest = next.get());
    }
  }

  private static Stream from(int n) {
    return new Stream(n, () -> from(n + 1));
  }

  private static Stream without(int divisor, Stream stream) {
    while (stream.head % divisor == 0) {
      stream = stream.tail();
    }
    Stream first = stream;
    return new Stream(first.head, () -> without(divisor, first.tail()));
  }

  private static Stream sieve(Stream stream) {
    return new Stream(stream.head, () -> sieve(without(stream.head, stream.tail())));
  }

  private static long prime(int index) {
    Stream stream = sieve(from(2));
    for (; index > 0; index--) {
      stream = stream.tail();
    }
    return stream.head;
  }

  private static long collatz(int last) {
    long steps = 0;
    for (int start = last; start > 0; start--) {
      for (long n = start; n != 1; steps++) {
        n = n % 2 == 0 ? n / 2 : 3 * n + 1;
      }
    }
    return steps;
  }
}
