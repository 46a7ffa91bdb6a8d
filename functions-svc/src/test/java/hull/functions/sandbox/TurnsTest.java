package hull.functions.sandbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Who goes next, among queries and mutations and among actions. Times are made up. */
class TurnsTest {
  private static final long QUICK = 1_000_000;
  private static final long SLOW = 200 * QUICK;

  private record Queued(Turn turn) implements TurnQueue.Waiting {}

  private final TurnQueue<Queued> queue = new TurnQueue<>(3);

  @Test
  void callersTakeTurns() {
    add(5, "hog", "list", false);
    add(1, "other", "list", false);
    assertThat(List.of(run(QUICK), run(QUICK), run(QUICK)))
        .extracting(Turn::caller)
        .containsExactly("hog", "other", "hog");
  }

  @Test
  void queriesAndMutationsGetEqualTimeHoweverManyAsk() {
    for (int reader = 0; reader < 100; reader++) {
      add(1, "reader" + reader, "list", false);
    }
    add(100, "writer", "save", true);
    int writes = 0;
    for (int call = 0; call < 55; call++) {
      TurnQueue.Started<Queued> started = queue.start();
      boolean write = started.call().turn().writes();
      writes += write ? 1 : 0;
      queue.end(started, write ? QUICK : 10 * QUICK);
    }
    assertThat(writes).isBetween(49, 51);
  }

  @Test
  void slowCallsLeaveAWorkerFreeEvenFromManyConnections() {
    for (int connection = 0; connection < 70; connection++) {
      add(1, "hog" + connection, "report", false);
    }
    run(SLOW);
    TurnQueue.Started<Queued> first = queue.start();
    assertThat(queue.start()).isNotNull();
    assertThat(queue.start()).isNull();
    add(1, "other", "list", false);
    assertThat(run(QUICK).caller()).isEqualTo("other");
    queue.end(first, SLOW);
    assertThat(run(SLOW).function()).isEqualTo("report");
    assertThat(queue.size()).isEqualTo(66);
  }

  @Test
  void onlyQuickCallsOnAllOtherWorkersHoldTheSpareOneBack() {
    add(2, "hog", "report", false);
    run(SLOW);
    TurnQueue.Started<Queued> slow = queue.start();
    add(2, "other", "list", false);
    TurnQueue.Started<Queued> quick = queue.start();
    assertThat(queue.isBusyWithQuickCalls()).isFalse();
    queue.end(slow, SLOW);
    assertThat(queue.start()).isNotNull();
    assertThat(queue.isBusyWithQuickCalls()).isTrue();
    queue.end(quick, QUICK);
    assertThat(queue.isBusyWithQuickCalls()).isFalse();
  }

  @Test
  void aStreamOfQuickCallsDoesNotStarveASlowOne() {
    add(2, "analyst", "report", false);
    run(SLOW);
    add(1000, "hog", "list", false);
    int quickOnes = 0;
    while (!run(QUICK).function().equals("report")) {
      quickOnes++;
    }
    assertThat(quickOnes).isLessThanOrEqualTo(201);
  }

  @Test
  void aFullQueueShedsFromWhoeverFilledIt() {
    add(10, "hog", "list", false);
    assertThat(queue.displaceFor(turn("hog", false))).isNull();
    assertThat(queue.displaceFor(turn("other", false)).turn().caller()).isEqualTo("hog");
  }

  @Test
  void actionsTakeTurnsAndOneThatIsCalledGetsThroughAFullGate() {
    Gate gate = new Gate(1, 3, Duration.ofMinutes(1));
    List<CompletableFuture<Void>> hog =
        Stream.generate(() -> gate.enter(turn("hog", false))).limit(4).toList();
    CompletableFuture<Void> other = gate.enter(turn("other", false));
    assertThat(hog.get(3)).isCompletedExceptionally();
    assertThat(gate.enter(turn("hog", true))).isCompleted();
    gate.leave();
    assertThat(hog.get(1)).isNotDone();
    gate.leave();
    gate.leave();
    assertThat(other).isCompleted();
    assertThat(hog.get(2)).isNotDone();
  }

  private static Turn turn(String caller, boolean urgent) {
    return new Turn(caller, "list", false, urgent);
  }

  private void add(int count, String caller, String function, boolean writes) {
    for (int call = 0; call < count; call++) {
      queue.add(new Queued(new Turn(caller, function, writes, false)));
    }
  }

  private Turn run(long nanos) {
    TurnQueue.Started<Queued> started = queue.start();
    queue.end(started, nanos);
    return started.call().turn();
  }
}
