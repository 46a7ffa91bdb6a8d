package hull.gateway.cache;

import io.vertx.core.Future;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.Function;

/**
 * Runs a bounded number of tasks at once and lets their owners take turns. A push makes every query
 * stale together; this keeps that from flooding the workers, and one busy socket from holding up
 * the rest. It holds at most one task for each subscription and unfinished request.
 */
final class FairQueue<T> {
  private final Map<Object, Queue<T>> waiting = new LinkedHashMap<>();
  private final Function<T, Future<?>> start;
  private int freeSlots;
  private boolean starting;

  /** {@code start} must not throw. */
  FairQueue(int slots, Function<T, Future<?>> start) {
    this.freeSlots = slots;
    this.start = start;
  }

  void submit(Object owner, T task) {
    waiting.computeIfAbsent(owner, unused -> new ArrayDeque<>(2)).add(task);
    startWaiting();
  }

  /** Takes out the owner's tasks that have not started. */
  Collection<T> withdraw(Object owner) {
    Queue<T> tasks = waiting.remove(owner);
    return tasks == null ? List.of() : tasks;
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
        start.apply(takeNext()).onComplete(ended -> release());
      }
    } finally {
      starting = false;
    }
  }

  private T takeNext() {
    Map.Entry<Object, Queue<T>> first = waiting.entrySet().iterator().next();
    Object owner = first.getKey();
    Queue<T> tasks = first.getValue();
    T task = tasks.remove();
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
