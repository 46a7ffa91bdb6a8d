package hull.gateway.cache;

import io.vertx.core.Future;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.Supplier;

/**
 * Runs a bounded number of tasks at once and lets their owners take turns. A push makes every query
 * stale together; this keeps that from flooding the workers, and one busy socket from holding up
 * the rest. It holds at most one task for each subscription and unfinished request.
 */
final class FairQueue {
  private final Map<Object, Queue<Supplier<Future<?>>>> waiting = new LinkedHashMap<>();
  private int freeSlots;
  private boolean starting;

  FairQueue(int slots) {
    freeSlots = slots;
  }

  /** The task must not throw. */
  void submit(Object owner, Supplier<Future<?>> task) {
    waiting.computeIfAbsent(owner, unused -> new ArrayDeque<>(2)).add(task);
    startWaiting();
  }

  private void startWaiting() {
    // A task that ends at once must not deepen the stack.
    if (starting) {
      return;
    }
    starting = true;
    try {
      while (freeSlots > 0 && !waiting.isEmpty()) {
        freeSlots--;
        takeNext().get().onComplete(ended -> release());
      }
    } finally {
      starting = false;
    }
  }

  private Supplier<Future<?>> takeNext() {
    Map.Entry<Object, Queue<Supplier<Future<?>>>> first = waiting.entrySet().iterator().next();
    Object owner = first.getKey();
    Queue<Supplier<Future<?>>> tasks = first.getValue();
    Supplier<Future<?>> task = tasks.remove();
    waiting.remove(owner);
    if (!tasks.isEmpty()) {
      waiting.put(owner, tasks);
    }
    return task;
  }

  private void release() {
    freeSlots++;
    startWaiting();
  }
}
