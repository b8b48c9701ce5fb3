package org.nixpoly.polyglot;

import com.oracle.truffle.api.ThreadLocalAction;
import com.oracle.truffle.api.TruffleLanguage.Env;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Has Python check the time limit and the memory limit, regularly, during one call from the host.
 *
 * <p>Python would use a thread of its own, which a context may forbid and JavaScript does not
 * tolerate. Here a timer that runs no guest code has the evaluating thread itself make the check.
 */
final class LimitTimer extends ThreadLocalAction {
  private static final long PERIOD_MILLIS = 10;
  private static final ScheduledThreadPoolExecutor TIMER = newTimer();

  private final Env env;
  private final Bridge bridge;
  private final Thread[] evaluating = {Thread.currentThread()};
  private Future<?> ticks;
  private volatile boolean due;
  private boolean over;

  LimitTimer(Env env, Bridge bridge) {
    super(true, false);
    this.env = env;
    this.bridge = bridge;
  }

  void begin() {
    bridge.call(Bridge.Entry.START_LIMITS);
    ticks =
        TIMER.scheduleWithFixedDelay(
            this::tick, PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
  }

  void end() {
    over = true;
    ticks.cancel(false);
    bridge.call(Bridge.Entry.END_LIMITS);
  }

  private void tick() {
    if (!due) {
      due = true;
      env.submitThreadLocal(evaluating, this);
    }
  }

  @Override
  protected void perform(Access access) {
    try {
      if (!over) {
        bridge.call(Bridge.Entry.CHECK_LIMITS);
      }
    } finally {
      due = false;
    }
  }

  private static ScheduledThreadPoolExecutor newTimer() {
    var timer =
        new ScheduledThreadPoolExecutor(
            1,
            ticks -> {
              Thread thread = new Thread(ticks, "nix-limits");
              thread.setDaemon(true);
              return thread;
            });
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(1, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
    return timer;
  }
}
