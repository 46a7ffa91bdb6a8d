package hull.functions.sandbox;

import hull.functions.sandbox.Precedents.Precedent;
import hull.worker.protocol.WorkerFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.zip.CRC32C;

/**
 * Answers a query's requests before it makes them, which saves a crossing for each turn.
 *
 * <p>A query that is given the same answers makes the same requests. So those of its last run hold
 * up to the first turn whose answers have changed, that one included. One that goes by the time or
 * by chance may ask for something else; its worker then stops it. It belongs to the call's thread.
 */
final class Rehearsal {
  /** For a call that is neither foreseen nor recorded. It never changes. */
  static final Rehearsal NONE = new Rehearsal(Precedent.ERRATIC);

  private static final int MAX_STEP_BYTES = 16 << 10;
  private static final int MAX_ANSWER_BYTES = 256 << 10;
  private static final int STEP_OVERHEAD_BYTES = 150;

  /** Those that need no worker, and leave no trace outside the run. */
  private static final Set<String> PLAIN_READS =
      Set.of(
          "1.0/queryRows",
          "1.0/queryPage",
          "1.0/queryProgress",
          "1.0/get",
          "1.0/count",
          "1.0/db/normalizeId",
          "1.0/getUserIdentity",
          "1.0/storageGetUrl",
          "1.0/storageGetMetadata");

  /** A request, and a checksum of its answer. Turns are counted from 0. */
  record Step(WorkerFrame request, int turn, int answerSum) {}

  private final List<Step> before;
  private final List<Step> steps = new ArrayList<>();
  private boolean recording;
  private int turn;
  private int foreseen;
  private int stepBytes;

  Rehearsal(Precedent precedent) {
    before = precedent.steps();
    recording = !precedent.erratic();
  }

  static int bytesOf(List<Step> steps) {
    return steps.stream().mapToInt(step -> bytesOf(step.request())).sum();
  }

  /** The requests that are sure to come, each followed by its answer. */
  List<WorkerFrame> foresee(UnaryOperator<WorkerFrame> answerer) {
    List<WorkerFrame> frames = new ArrayList<>(2 * before.size());
    long answerBytes = 0;
    boolean changed = false;
    for (Step step : before) {
      if (step.turn() > turn) {
        turn++;
        if (changed) {
          return frames;
        }
      }
      if (answerBytes > MAX_ANSWER_BYTES) {
        return frames;
      }
      WorkerFrame answer = answerer.apply(step.request());
      changed |= add(step.request(), answer).answerSum() != step.answerSum();
      answerBytes += answer.size();
      foreseen++;
      frames.add(step.request());
      frames.add(answer);
    }
    // If the last run's record was cut short within this turn, the rest counts as another.
    if (foreseen > 0) {
      turn++;
    }
    return frames;
  }

  /** Takes note of a request that was not foreseen. */
  void note(WorkerFrame request, WorkerFrame answer) {
    if (!recording) {
      return;
    }
    recording =
        stepBytes + bytesOf(request) <= MAX_STEP_BYTES && PLAIN_READS.contains(request.text(0));
    if (recording) {
      add(request, answer);
    }
  }

  void endTurn() {
    if (recording) {
      turn++;
    }
  }

  boolean foresaw() {
    return foreseen > 0;
  }

  /** Whether the precedent is outdated. The last turn's answers decide no further request. */
  boolean differs() {
    return steps.size() != foreseen || foreseen != before.size();
  }

  Precedent asPrecedent() {
    return new Precedent(List.copyOf(steps), false);
  }

  private Step add(WorkerFrame request, WorkerFrame answer) {
    CRC32C sum = new CRC32C();
    answer.parts().forEach(sum::update);
    Step step = new Step(request, turn, (int) sum.getValue());
    steps.add(step);
    stepBytes += bytesOf(request);
    return step;
  }

  private static int bytesOf(WorkerFrame request) {
    return STEP_OVERHEAD_BYTES + (int) request.size();
  }
}
