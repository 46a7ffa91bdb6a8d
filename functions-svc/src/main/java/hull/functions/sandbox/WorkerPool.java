package hull.functions.sandbox;

import hull.core.failure.Failure;
import hull.functions.process.Futures;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A {@link TurnQueue} of tasks, and the threads that run them, each with a worker process of its
 * own.
 *
 * <p>A thread takes tasks only while its process is ready, so no task waits for a start that a free
 * worker could have spared it. The pool grows by one at a time while tasks wait. The worker that
 * was idle least long is woken first, which lets the others time out. One lock guards it all.
 */
final class WorkerPool {
  /** Calls that take this long are waiting for something, or are slower than was thought. */
  private static final long STALL_NANOS = TimeUnit.MILLISECONDS.toNanos(3);

  /**
   * {@code resident} workers stay however long they are idle, and the others for {@code maxIdle}.
   */
  record Shape(
      String name,
      int resident,
      int maxWorkers,
      int maxQueued,
      Duration maxWait,
      Duration maxIdle) {}

  private record Task<T>(
      Turn turn, Function<SerialProcess, T> body, CompletableFuture<T> result, long queuedNanos)
      implements TurnQueue.Waiting {
    void run(SerialProcess process) {
      try {
        result.complete(body.apply(process));
      } catch (RuntimeException | Error thrown) {
        result.completeExceptionally(thrown);
      }
    }
  }

  private final Shape shape;
  private final Supplier<SerialProcess> processes;
  private final ReentrantLock lock = new ReentrantLock();
  private final TurnQueue<Task<?>> queue;
  private final Deque<Condition> idle = new ArrayDeque<>();
  private final Set<SerialProcess> workers = new HashSet<>();
  private long lastStartNanos;
  private boolean growing;
  private boolean closed;

  WorkerPool(Shape shape, Supplier<SerialProcess> processes) {
    this.shape = shape;
    this.processes = processes;
    queue = new TurnQueue<>(shape.maxWorkers());
    if (shape.resident() > 0) {
      locked(this::grow);
    }
  }

  static Failure closing() {
    return Failure.unavailable("ShuttingDown", "The server is shutting down.");
  }

  static Failure full() {
    return Failure.overloaded("ExecuteFullError", "Too many concurrent requests. Try again later.");
  }

  static Failure expired() {
    return Failure.overloaded(
        "ExpiredInQueue", "The request waited too long for a free worker. Try again later.");
  }

  <T> CompletableFuture<T> submit(Function<SerialProcess, T> body) {
    return submit(Turn.PLAIN, body);
  }

  <T> CompletableFuture<T> submit(Turn turn, Function<SerialProcess, T> body) {
    Task<T> task = new Task<>(turn, body, new CompletableFuture<>(), System.nanoTime());
    Task<?> displaced = null;
    lock.lock();
    try {
      if (closed) {
        return CompletableFuture.failedFuture(closing());
      }
      if (queue.size() >= shape.maxQueued()) {
        displaced = queue.displaceFor(turn);
        if (displaced == null) {
          return CompletableFuture.failedFuture(full());
        }
      }
      queue.add(task);
      wakeOrGrow();
    } finally {
      lock.unlock();
    }
    if (displaced != null) {
      displaced.result().completeExceptionally(full());
    }
    return task.result();
  }

  int queued() {
    lock.lock();
    try {
      return queue.size();
    } finally {
      lock.unlock();
    }
  }

  /** To be called about once a second. */
  void sweep() {
    List<Task<?>> late = new ArrayList<>();
    long cutoff = System.nanoTime() - shape.maxWait().toNanos();
    locked(
        () -> {
          late.addAll(queue.removeLeading(task -> task.queuedNanos() - cutoff < 0));
          workers.forEach(SerialProcess::killIfFrozen);
        });
    late.forEach(task -> task.result().completeExceptionally(expired()));
  }

  void close() {
    locked(
        () -> {
          closed = true;
          idle.forEach(Condition::signal);
          workers.forEach(SerialProcess::close);
        });
    failQueued(closing());
  }

  private void wakeOrGrow() {
    if (idle.isEmpty()) {
      grow();
    } else {
      idle.pop().signal();
    }
  }

  private void grow() {
    if (!growing && !closed && workers.size() < shape.maxWorkers()) {
      growing = true;
      SerialProcess worker = processes.get();
      workers.add(worker);
      Futures.daemon("hull-" + shape.name(), () -> work(worker)).start();
    }
  }

  private void work(SerialProcess worker) {
    Condition wake = lock.newCondition();
    try {
      try {
        worker.prepare();
      } finally {
        locked(() -> growing = false);
      }
      for (var task = next(worker, wake); task != null; task = next(worker, wake)) {
        run(task, worker);
        worker.prepare();
      }
    } catch (RuntimeException notStarted) {
      locked(() -> workers.remove(worker));
      failQueued(notStarted);
    } finally {
      worker.close();
    }
  }

  private void run(TurnQueue.Started<Task<?>> task, SerialProcess worker) {
    long startNanos = System.nanoTime();
    task.call().run(worker);
    locked(() -> queue.end(task, System.nanoTime() - startNanos));
  }

  /** Null once the worker is not needed any more, and has been taken out of the pool. */
  private TurnQueue.@Nullable Started<Task<?>> next(SerialProcess worker, Condition wake) {
    lock.lock();
    try {
      boolean spare = standBy(wake);
      TurnQueue.Started<Task<?>> task = queue.start();
      while (task == null) {
        if (spare) {
          idle.addLast(wake);
        } else {
          idle.push(wake);
        }
        boolean woken = !closed && wake.await(shape.maxIdle().toNanos(), TimeUnit.NANOSECONDS);
        idle.remove(wake);
        if (closed || (!woken && queue.size() == 0 && workers.size() > shape.resident())) {
          workers.remove(worker);
          return null;
        }
        spare = standBy(wake);
        task = queue.start();
      }
      lastStartNanos = System.nanoTime();
      if (queue.size() > 0 && idle.isEmpty()) {
        grow();
      }
      return task;
    } catch (InterruptedException unexpected) {
      throw new IllegalStateException(unexpected);
    } finally {
      lock.unlock();
    }
  }

  /**
   * Holds the last worker back while the others get through quick calls: more of those at once than
   * there are cores only empty each other's caches. True if it had to wait.
   */
  private boolean standBy(Condition wake) throws InterruptedException {
    boolean waited = false;
    while (!closed
        && queue.size() > 0
        && queue.isBusyWithQuickCalls()
        && System.nanoTime() - lastStartNanos < STALL_NANOS) {
      long unused = wake.awaitNanos(STALL_NANOS);
      waited = true;
    }
    return waited;
  }

  /** Does nothing while there are workers that will get to the tasks. */
  private void failQueued(RuntimeException failure) {
    List<Task<?>> failed = new ArrayList<>();
    locked(
        () -> {
          if (closed || workers.isEmpty()) {
            failed.addAll(queue.removeLeading(task -> true));
          }
        });
    failed.forEach(task -> task.result().completeExceptionally(failure));
  }

  private void locked(Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }
}
