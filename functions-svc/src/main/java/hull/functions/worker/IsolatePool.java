package hull.functions.worker;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The idle isolates of a worker, each ready for a call, the most recently used first. */
final class IsolatePool {
  private static final long MAX_IDLE_NANOS = TimeUnit.MINUTES.toNanos(1);

  private record Idle(Isolate isolate, long sinceNanos) {}

  private final Deque<Idle> idle = new ArrayDeque<>();
  private final int capacity;

  IsolatePool(int capacity) {
    this.capacity = capacity;
  }

  synchronized @Nullable Isolate take(String key) {
    for (Iterator<Idle> candidates = idle.iterator(); candidates.hasNext(); ) {
      Isolate candidate = candidates.next().isolate();
      if (candidate.key.equals(key)) {
        candidates.remove();
        return candidate;
      }
    }
    return null;
  }

  void put(Isolate isolate) {
    synchronized (this) {
      idle.addFirst(new Idle(isolate, System.nanoTime()));
    }
    trim();
  }

  /** Closes the isolates that are over capacity or have long been unused. */
  void trim() {
    for (Isolate surplus = takeSurplus(); surplus != null; surplus = takeSurplus()) {
      surplus.close();
    }
  }

  private synchronized @Nullable Isolate takeSurplus() {
    Idle oldest = idle.peekLast();
    boolean surplus =
        oldest != null
            && (idle.size() > capacity || System.nanoTime() - oldest.sinceNanos() > MAX_IDLE_NANOS);
    return surplus ? idle.removeLast().isolate() : null;
  }
}
