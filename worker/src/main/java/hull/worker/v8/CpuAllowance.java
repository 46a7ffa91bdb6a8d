package hull.worker.v8;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.concurrent.TimeUnit;

/**
 * The CPU time that a call may use. CPU time, so that a busy machine times no function out; a wall
 * clock far behind it catches a thread that is blocked. The call's thread runs it, and the watchdog
 * reads it.
 */
final class CpuAllowance {
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
  private static final long WALL_GRACE_NANOS = TimeUnit.SECONDS.toNanos(60);

  private long threadId = Thread.currentThread().getId();
  private long limitNanos;
  private long startCpuNanos;
  private long startWallNanos;
  private long restartedNanos;
  private long pausedAtCpuNanos = -1;

  static long threadNanos() {
    return THREADS.getCurrentThreadCpuTime();
  }

  /** Starts to count the calling thread's time. */
  synchronized void start(long millis) {
    threadId = Thread.currentThread().getId();
    restart(millis);
  }

  synchronized void restart(long millis) {
    limitNanos = TimeUnit.MILLISECONDS.toNanos(millis);
    restartedNanos = System.nanoTime();
    startWallNanos = restartedNanos;
    startCpuNanos = THREADS.getThreadCpuTime(threadId);
  }

  /** While a nested call has the thread. */
  synchronized void pause() {
    pausedAtCpuNanos = THREADS.getThreadCpuTime(threadId);
  }

  synchronized void resume() {
    startCpuNanos += THREADS.getThreadCpuTime(threadId) - pausedAtCpuNanos;
    startWallNanos = System.nanoTime();
    pausedAtCpuNanos = -1;
  }

  private long usedNanos() {
    return THREADS.getThreadCpuTime(threadId) - startCpuNanos;
  }

  synchronized long usedMillis() {
    return TimeUnit.NANOSECONDS.toMillis(usedNanos());
  }

  synchronized boolean hasUsed(long millis) {
    long nanos = TimeUnit.MILLISECONDS.toNanos(millis);
    // Reading the CPU clock is a system call, which a quick function is spared.
    return System.nanoTime() - restartedNanos > nanos && usedNanos() > nanos;
  }

  synchronized boolean isSpent() {
    return pausedAtCpuNanos < 0
        && (usedNanos() > limitNanos
            || System.nanoTime() - startWallNanos > limitNanos + WALL_GRACE_NANOS);
  }

  synchronized long limitMillis() {
    return TimeUnit.NANOSECONDS.toMillis(limitNanos);
  }
}
