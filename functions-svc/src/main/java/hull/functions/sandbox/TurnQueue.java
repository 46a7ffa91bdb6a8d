package hull.functions.sandbox;

import hull.core.capacity.RoundRobin;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides which waiting call gets the next free worker. It is not thread-safe.
 *
 * <p>Calls wait in four lines: queries and mutations, each quick or slow by how long their function
 * took last time. The line that has had the least of the workers' time goes next, and in a line the
 * callers take turns. A running call cannot be put aside, so slow calls leave one worker free.
 */
final class TurnQueue<T extends TurnQueue.Waiting> {
  static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** With fewer workers, keeping one free would halve what slow calls get. */
  private static final int WORKERS_TO_SPARE_ONE = 3;

  private static final int MAX_SLOW_FUNCTIONS = 1024;

  /** A call in the queue. */
  interface Waiting {
    Turn turn();
  }

  /** A call that has been given a worker. */
  record Started<T>(T call, boolean slow) {}

  private final class Line {
    final RoundRobin<T> calls = new RoundRobin<>();
    final boolean slow;
    long usedNanos;

    Line(boolean slow) {
      this.slow = slow;
    }
  }

  private final List<Line> lines =
      List.of(new Line(false), new Line(false), new Line(true), new Line(true));
  private final Deque<T> urgent = new ArrayDeque<>();
  private final Set<Object> slowFunctions = new LinkedHashSet<>();
  private final int maxSlow;
  private final boolean sparesOne;
  private int runningSlow;
  private int runningQuick;

  /** What a line that was empty starts from, so that it saves nothing up. */
  private long servedNanos;

  TurnQueue(int workers) {
    sparesOne = workers >= WORKERS_TO_SPARE_ONE;
    maxSlow = sparesOne ? workers - 1 : workers;
  }

  /** Whether quick calls have all the workers but the spare one. */
  boolean isBusyWithQuickCalls() {
    return sparesOne && runningQuick >= maxSlow;
  }

  int size() {
    int size = urgent.size();
    for (Line line : lines) {
      size += line.calls.size();
    }
    return size;
  }

  void add(T call) {
    Turn turn = call.turn();
    if (turn.urgent()) {
      urgent.add(call);
      return;
    }
    Line line = lineOf(turn, isSlow(turn));
    if (line.calls.size() == 0) {
      line.usedNanos = Math.max(line.usedNanos, servedNanos);
    }
    line.calls.add(turn.caller(), call);
  }

  /** Takes out a call of someone who has more than their share waiting, if there is one. */
  @Nullable T displaceFor(Turn turn) {
    Line longest = Collections.max(lines, Comparator.comparingInt(line -> line.calls.size()));
    return longest.calls.displaceFor(turn.caller());
  }

  /** Null if no call may start now. One that does must {@link #end}. */
  @Nullable Started<T> start() {
    T call = urgent.isEmpty() ? takeTurn() : urgent.remove();
    if (call == null) {
      return null;
    }
    boolean slow = isSlow(call.turn());
    runningSlow += slow ? 1 : 0;
    runningQuick += slow ? 0 : 1;
    return new Started<>(call, slow);
  }

  void end(Started<T> started, long tookNanos) {
    Turn turn = started.call().turn();
    runningSlow -= started.slow() ? 1 : 0;
    runningQuick -= started.slow() ? 0 : 1;
    boolean slow = tookNanos >= SLOW_NANOS;
    // By what it turned out to be, so that a slow first call does not set the quick ones back.
    lineOf(turn, slow).usedNanos += tookNanos;
    slowFunctions.remove(turn.function());
    if (slow && slowFunctions.add(turn.function()) && slowFunctions.size() > MAX_SLOW_FUNCTIONS) {
      slowFunctions.remove(slowFunctions.iterator().next());
    }
  }

  /** Takes out the calls that match, looking at each caller's oldest first. */
  List<T> removeLeading(Predicate<T> matches) {
    List<T> removed = new ArrayList<>();
    while (!urgent.isEmpty() && matches.test(urgent.element())) {
      removed.add(urgent.remove());
    }
    lines.forEach(line -> removed.addAll(line.calls.removeLeading(matches)));
    return removed;
  }

  private @Nullable T takeTurn() {
    for (Line line = nextLine(); line != null; line = nextLine()) {
      T call = Objects.requireNonNull(line.calls.poll());
      if (line.slow || !isSlow(call.turn())) {
        servedNanos = Math.max(servedNanos, line.usedNanos);
        return call;
      }
      // Its function has turned out to be slow while it waited.
      add(call);
    }
    return null;
  }

  private @Nullable Line nextLine() {
    Line next = null;
    for (Line line : lines) {
      boolean open = line.calls.size() > 0 && (!line.slow || runningSlow < maxSlow);
      if (open && (next == null || line.usedNanos < next.usedNanos)) {
        next = line;
      }
    }
    return next;
  }

  private boolean isSlow(Turn turn) {
    return slowFunctions.contains(turn.function());
  }

  private Line lineOf(Turn turn, boolean slow) {
    return lines.get((slow ? 2 : 0) + (turn.writes() ? 1 : 0));
  }
}
