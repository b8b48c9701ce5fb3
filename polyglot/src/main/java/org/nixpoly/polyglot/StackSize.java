package org.nixpoly.polyglot;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/**
 * Tells whether the current thread's stack is large enough for any evaluation.
 *
 * <p>Java does not say how large a thread's stack is, and sounding all of a large one would take a
 * second. So a thread is taken to have the size that {@code -Xss} sets, if that is large and the
 * thread has more room than any of the small sizes that programs ask for.
 */
final class StackSize {
  private static final long LARGE_KILOBYTES = 256 << 10;

  /** Over 10 MB, since a frame takes at least 16 bytes. */
  private static final int SOUNDING_DEPTH = 700_000;

  private static final ThreadLocal<Boolean> LARGE = ThreadLocal.withInitial(StackSize::measure);

  private StackSize() {}

  static boolean isLarge() {
    return LARGE.get();
  }

  static void declareLarge() {
    LARGE.set(true);
  }

  private static boolean measure() {
    try {
      var vm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return vm != null
          && Long.parseLong(vm.getVMOption("ThreadStackSize").getValue()) >= LARGE_KILOBYTES
          && descend(SOUNDING_DEPTH) == SOUNDING_DEPTH;
    } catch (StackOverflowError | IllegalArgumentException e) {
      return false;
    }
  }

  private static int descend(int frames) {
    return frames == 0 ? 0 : descend(frames - 1) + 1;
  }
}
