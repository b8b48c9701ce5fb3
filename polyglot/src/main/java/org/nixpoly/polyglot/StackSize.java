package org.nixpoly.polyglot;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/**
 * Tells how many levels of an evaluation fit on the current thread's stack.
 *
 * <p>Java does not say how large a thread's stack is, and sounding all of a large one would take a
 * second. So a thread is taken to have the size that {@code -Xss} sets, until it overflows.
 */
final class StackSize {
  /** The number of levels of a stack that holds any evaluation. */
  static final int ENOUGH = -1;

  private static final long LARGE_KILOBYTES = 256 << 10;

  /** For the caller, Java's guard pages, callbacks, and whatever the last level calls. */
  private static final long RESERVED_KILOBYTES = 384;

  /** What a level may take while it is interpreted. */
  private static final long KILOBYTES_PER_LEVEL = 16;

  /** Over 10 MB, since a frame takes at least 16 bytes. */
  private static final int SOUNDING_DEPTH = 700_000;

  private static final long KILOBYTES = defaultKilobytes();
  private static final ThreadLocal<Integer> LEVELS = ThreadLocal.withInitial(StackSize::estimate);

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
    if (!isLargeByDefault()) {
      return (int) Math.max(0, (KILOBYTES - RESERVED_KILOBYTES) / KILOBYTES_PER_LEVEL);
    }
    try {
      return descend(SOUNDING_DEPTH) == SOUNDING_DEPTH ? ENOUGH : 0;
    } catch (StackOverflowError e) {
      return 0;
    }
  }

  private static int descend(int frames) {
    return frames == 0 ? 0 : descend(frames - 1) + 1;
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
