package org.nixpoly.polyglot;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CompletableFuture;

/**
 * Tells how many levels of an evaluation fit on the current thread's stack.
 *
 * <p>Java does not say how large a thread's stack is, and sounding all of a large one would take a
 * second. So a thread is taken to have the size that {@code -Xss} sets, if that is large and the
 * thread has more room than any of the small sizes that programs ask for. Otherwise its room is
 * measured, once, by comparing how deeply it can recurse with a thread whose size is known.
 */
final class StackSize {
  /** The number of levels of a stack that holds any evaluation. */
  static final int ENOUGH = -1;

  private static final long LARGE_KILOBYTES = 256 << 10;

  /** For Java's guard pages, callbacks, and whatever the last level calls. */
  private static final long RESERVED_KILOBYTES = 320;

  /** What a level may take while it is interpreted. */
  private static final long KILOBYTES_PER_LEVEL = 16;

  /** Over 10 MB, since a frame takes at least 16 bytes. */
  private static final int SOUNDING_DEPTH = 700_000;

  private static final long REFERENCE_KILOBYTES = 1024;
  private static final long KILOBYTES = defaultKilobytes();
  private static final ThreadLocal<Integer> LEVELS = ThreadLocal.withInitial(StackSize::estimate);

  /** How many frames a thread of the reference size held when that was last measured. */
  private static volatile int reference;

  private StackSize() {}

  /** If so, each thread has room either for all levels or for none. */
  static boolean isLargeByDefault() {
    return KILOBYTES >= LARGE_KILOBYTES;
  }

  static int levels() {
    return LEVELS.get();
  }

  static void declareLarge() {
    LEVELS.set(ENOUGH);
  }

  static boolean declareFull() {
    LEVELS.set(0);
    return true;
  }

  private static int estimate() {
    if (isLargeByDefault()) {
      return descend(SOUNDING_DEPTH) == SOUNDING_DEPTH ? ENOUGH : 0;
    }
    // A virtual thread has the default size, and may be made for a single call.
    boolean isVirtual =
        Thread.currentThread().getClass().getName().equals("java.lang.VirtualThread");
    long kilobytes = isVirtual ? KILOBYTES : Math.min(KILOBYTES, measuredKilobytes());
    return (int) Math.max(0, (kilobytes - RESERVED_KILOBYTES) / KILOBYTES_PER_LEVEL);
  }

  /** The room that is left on this thread's stack, up to twice the reference size. */
  private static long measuredKilobytes() {
    // The frames shrink as Java compiles them, which makes an earlier reference too low.
    int known = reference;
    int frames = descend(2 * known);
    for (int round = 0; round < 3 && (frames >= known || frames < known * 3 / 4); round++) {
      int before = known;
      known = reference = framesOfReference();
      if (known == before) {
        break;
      }
      frames = descend(2 * known);
    }
    return REFERENCE_KILOBYTES * frames / known;
  }

  private static int framesOfReference() {
    return CompletableFuture.supplyAsync(
            () -> descend(Integer.MAX_VALUE / 2),
            task -> new Thread(null, task, "nix-sounding", REFERENCE_KILOBYTES << 10).start())
        .join();
  }

  /** Returns how many of so many frames fit. */
  private static int descend(int frames) {
    int[] reached = {0};
    try {
      descend(frames, reached);
    } catch (StackOverflowError expected) {
      // The count is the answer.
    }
    return reached[0];
  }

  private static void descend(int frames, int[] reached) {
    if (reached[0] < frames) {
      reached[0]++;
      descend(frames, reached);
    }
  }

  private static long defaultKilobytes() {
    try {
      var vm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      long given = vm == null ? 0 : Long.parseLong(vm.getVMOption("ThreadStackSize").getValue());
      return given == 0 ? 1024 : given; // Zero stands for the system's own default.
    } catch (IllegalArgumentException e) {
      return 1024;
    }
  }
}
