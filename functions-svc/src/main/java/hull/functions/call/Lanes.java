package hull.functions.call;

import hull.core.failure.Failure;
import hull.core.storage.CommitRequest;
import hull.core.storage.Write;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Queues for mutations that keep conflicting, so that they take turns instead of racing.
 *
 * <p>Lanes only save work: the committer alone keeps transactions serializable, and mutations on
 * other nodes do not see these lanes. A mutation holds at most one, so none can deadlock, and the
 * oldest waiter goes first, so one that moves between lanes keeps its place. Any thread may call;
 * promises are completed outside the lock.
 */
final class Lanes {
  /**
   * A document; or, with an empty id, a table in which a mutation lost on something it only read.
   */
  record Key(long table, String id) {
    static Key wholeTable(long table) {
      return new Key(table, "");
    }

    boolean isWholeTable() {
      return id.isEmpty();
    }
  }

  private record Waiter(long seniority, Promise<Void> turn) {}

  /** Exists for as long as some mutation has the turn. */
  private static final class Lane {
    final Queue<Waiter> waiters = new PriorityQueue<>(Comparator.comparingLong(Waiter::seniority));
    final List<Promise<Void>> bystanders = new ArrayList<>();
  }

  private final int maxWaiting;
  private final Map<Key, Lane> lanes = new HashMap<>();
  private int waiting;

  Lanes(int maxWaiting) {
    this.maxWaiting = maxWaiting;
  }

  static Stream<Write> writesOf(CommitRequest request) {
    return Stream.concat(
        request.writes().stream(), request.deferred().stream().map(CommitRequest.Deferred::write));
  }

  /**
   * A lane in use that committing the request would overtake, if there is one. A table's comes
   * before a document's, which would otherwise never drain and let the table's holder through.
   */
  synchronized @Nullable Key overtakenBy(CommitRequest request) {
    if (lanes.isEmpty()) {
      return null;
    }
    return Stream.concat(
            writesOf(request).map(write -> Key.wholeTable(write.table())),
            writesOf(request).map(write -> new Key(write.table(), write.id())))
        .filter(lanes::containsKey)
        .findFirst()
        .orElse(null);
  }

  /** Completes when it is the caller's turn, which it must end with {@link #leave}. */
  synchronized Future<Void> enter(Key key, long seniority) {
    Lane lane = lanes.putIfAbsent(key, new Lane());
    if (lane == null) {
      return Future.succeededFuture();
    }
    Promise<Void> turn = newWait();
    if (!turn.future().failed()) {
      lane.waiters.add(new Waiter(seniority, turn));
    }
    return turn.future();
  }

  /**
   * Completes when the lane is empty. Writers that do not conflict with each other wait like this
   * and then go on together; were they to take turns, a busy table's lane would never empty.
   */
  synchronized Future<Void> whenEmpty(Key key) {
    Lane lane = lanes.get(key);
    if (lane == null) {
      return Future.succeededFuture();
    }
    Promise<Void> empty = newWait();
    if (!empty.future().failed()) {
      lane.bystanders.add(empty);
    }
    return empty.future();
  }

  void leave(Key key) {
    release(key).forEach(Promise::complete);
  }

  private synchronized List<Promise<Void>> release(Key key) {
    Lane lane = lanes.get(key);
    if (lane == null) {
      throw new IllegalStateException("Left a lane that was not entered");
    }
    Waiter next = lane.waiters.poll();
    if (next == null) {
      lanes.remove(key);
    }
    List<Promise<Void>> released = next == null ? lane.bystanders : List.of(next.turn());
    waiting -= released.size();
    return released;
  }

  private Promise<Void> newWait() {
    Promise<Void> wait = Promise.promise();
    if (waiting >= maxWaiting) {
      wait.fail(
          Failure.overloaded(
              "TooManyConcurrentRequests",
              "More than " + maxWaiting + " mutations are waiting for contended documents."));
    } else {
      waiting++;
    }
    return wait;
  }
}
