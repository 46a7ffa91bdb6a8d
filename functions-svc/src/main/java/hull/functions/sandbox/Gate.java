package hull.functions.sandbox;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;

/** Lets a bounded number of actions run, and a bounded number wait, for a bounded time. */
final class Gate {
  private record Waiter(CompletableFuture<Void> admitted, long sinceNanos) {}

  private final Deque<Waiter> waiters = new ArrayDeque<>();
  private final int maxRunning;
  private final int maxWaiting;
  private final Duration maxWait;
  private int running;

  Gate(int maxRunning, int maxWaiting, Duration maxWait) {
    this.maxRunning = maxRunning;
    this.maxWaiting = maxWaiting;
    this.maxWait = maxWait;
  }

  /** One who is admitted must {@link #leave}. */
  synchronized CompletableFuture<Void> enter() {
    if (running < maxRunning) {
      running++;
      return CompletableFuture.completedFuture(null);
    }
    if (waiters.size() >= maxWaiting) {
      return CompletableFuture.failedFuture(WorkerPool.full());
    }
    Waiter waiter = new Waiter(new CompletableFuture<>(), System.nanoTime());
    waiters.add(waiter);
    return waiter.admitted();
  }

  /** Those who wait only post to their context when told, so they are told under the lock. */
  synchronized void leave() {
    if (waiters.isEmpty()) {
      running--;
    } else {
      waiters.remove().admitted().complete(null);
    }
  }

  synchronized int running() {
    return running;
  }

  /** To be called about once a second. */
  synchronized void sweep() {
    while (!waiters.isEmpty()
        && System.nanoTime() - waiters.element().sinceNanos() > maxWait.toNanos()) {
      waiters.remove().admitted().completeExceptionally(WorkerPool.expired());
    }
  }
}
