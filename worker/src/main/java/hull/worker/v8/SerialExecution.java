package hull.worker.v8;

import com.caoccao.javet.exceptions.JavetException;
import hull.worker.protocol.Invocation;
import hull.worker.protocol.WorkerFrame;
import hull.worker.protocol.WorkerOptions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

/**
 * A query, a mutation or a piece of analysis. The requests of a turn cross to the server together,
 * and are answered in order. The server reads a whole batch before it writes, and this reads all
 * the answers before it writes again, so neither side can block the other.
 *
 * <p>A turn that only changes or deletes documents need not wait, since such writes answer nothing.
 * They go with the next batch or the result, and if one fails the server runs the mutation again.
 */
final class SerialExecution extends RunningCall {
  private static final int MAX_BATCH_REQUESTS = 256;
  private static final int MAX_BATCH_BYTES = 1 << 20;

  /** What a frame costs in memory beyond its parts. */
  private static final int FRAME_OVERHEAD_BYTES = 128;

  /** The runtime numbers its own requests from 1. */
  private static final int BLOCKING_REQUEST = -1;

  /** Larger answers enter V8 one by one, which saves copying them. */
  private static final int MAX_PACKED_CHARS = 16 << 10;

  /** JSON never holds this character unescaped. */
  private static final char PACK_SEPARATOR = 2;

  private static final Set<String> SILENT_WRITES =
      Set.of("1.0/shallowMerge", "1.0/replace", "1.0/remove");

  private static final String ABORTED = "The server stopped the call";

  private final SerialWorker worker;
  private final Deque<WorkerFrame> unsent = new ArrayDeque<>();
  private final Deque<WorkerFrame> answers = new ArrayDeque<>();
  private final Deque<WorkerFrame> foreseen;
  private final Set<Integer> rowRequests = new HashSet<>();
  private final boolean trustsWrites;
  private long heldBytes;

  /** What has been sent on trust since the server was last waited for. */
  private int trustedRequests;

  private long trustedBytes;

  SerialExecution(
      Engine engine,
      Invocation invocation,
      SerialWorker worker,
      boolean trustsWrites,
      Deque<WorkerFrame> foreseen) {
    super(engine, invocation, 0);
    this.foreseen = foreseen;
    this.worker = worker;
    this.trustsWrites = trustsWrites;
  }

  @Override
  void send(WorkerFrame frame) {
    if (frame.type() != WorkerFrame.Type.REQUEST) {
      worker.write(frame);
      return;
    }
    if (frame.text(0).equals("1.0/queryRows")) {
      rowRequests.add(frame.ref());
    }
    hold(unsent, frame);
  }

  @Override
  WorkerFrame ask(String op, String json) {
    WorkerFrame request =
        WorkerFrame.of(WorkerFrame.Type.REQUEST, call, BLOCKING_REQUEST, op, json);
    if (request.size() > MAX_BATCH_BYTES) {
      return WorkerFrame.of(
          WorkerFrame.Type.REJECT, call, BLOCKING_REQUEST, "Error", "The argument is too large");
    }
    hold(unsent, request);
    while (!unsent.isEmpty() && !hasFailed()) {
      exchangeBatch();
    }
    return hasFailed()
        ? WorkerFrame.of(WorkerFrame.Type.REJECT, call, BLOCKING_REQUEST, "Error", ABORTED)
        : unhold(answers.removeLast());
  }

  @Override
  boolean deliverNext() throws JavetException {
    if (answers.isEmpty()) {
      if (unsent.isEmpty()) {
        return false;
      }
      if (mayTrustUnsent()) {
        sendOnTrust();
      } else {
        exchangeBatch();
      }
    }
    // All at once: an early rejection is not unhandled while its caller still awaits a later
    // answer.
    StringBuilder pack = new StringBuilder();
    while (!answers.isEmpty() && !hasFailed()) {
      WorkerFrame answer = unhold(answers.remove());
      boolean rows = rowRequests.remove(answer.ref());
      if (answer.type() != WorkerFrame.Type.REPLY) {
        deliverPack(pack);
        if (!hasFailed()) {
          deliver(answer);
        }
        continue;
      }
      String text = rows ? PrefetchedRows.split(answer.bytes(0)) : answer.text(0);
      if (pack.length() + text.length() > MAX_PACKED_CHARS) {
        deliverPack(pack);
      }
      if (text.length() <= MAX_PACKED_CHARS) {
        pack.append(answer.ref()).append(PACK_SEPARATOR).append(text).append(PACK_SEPARATOR);
      } else if (!hasFailed()) {
        isolate().enter(Bridge.Entry.REPLY, answer.ref(), text);
      }
    }
    deliverPack(pack);
    return true;
  }

  @Override
  void setTimer(int id, int millis) {
    throw new IllegalStateException("Only actions have timers");
  }

  @Override
  void clearTimer(int id) {
    throw new IllegalStateException("Only actions have timers");
  }

  /** The server has charged the call for all that it foresaw, so any rest spoils the run. */
  @Override
  int endingFlags() {
    return super.endingFlags() | (foreseen.isEmpty() ? 0 : WorkerFrame.MISFORESEEN);
  }

  @Override
  long limitMillis() {
    WorkerOptions options = engine.options;
    return options.role() == WorkerOptions.Role.LOADER
        ? options.loadMillis()
        : options.functionMillis();
  }

  private void deliverPack(StringBuilder pack) throws JavetException {
    if (!pack.isEmpty() && !hasFailed()) {
      isolate().enter(Bridge.Entry.REPLY_ALL, pack.toString());
    }
    pack.setLength(0);
  }

  private boolean mayTrustUnsent() {
    if (!trustsWrites || trustedRequests + unsent.size() > MAX_BATCH_REQUESTS) {
      return false;
    }
    long bytes = trustedBytes;
    for (WorkerFrame request : unsent) {
      if (!SILENT_WRITES.contains(request.text(0))) {
        return false;
      }
      bytes += request.size();
    }
    return bytes <= MAX_BATCH_BYTES;
  }

  private void sendOnTrust() {
    while (!unsent.isEmpty()) {
      WorkerFrame request = unhold(unsent.remove());
      worker.write(new WorkerFrame(request.type(), call, WorkerFrame.TRUSTED, request.parts()));
      trustedRequests++;
      trustedBytes += request.size();
      hold(answers, WorkerFrame.of(WorkerFrame.Type.REPLY, call, request.ref(), "null"));
    }
  }

  /** Answers what the server has foreseen. True if requests are left that it must answer. */
  private boolean takeForeseen() {
    while (!foreseen.isEmpty() && !unsent.isEmpty()) {
      if (!unhold(unsent.remove()).saysTheSameAs(foreseen.element())) {
        abandon(ABORTED);
        return false;
      }
      foreseen.remove();
      hold(answers, foreseen.remove());
    }
    return !unsent.isEmpty();
  }

  private void exchangeBatch() {
    if (!takeForeseen()) {
      return;
    }
    trustedRequests = 0;
    trustedBytes = 0;
    int awaited = 0;
    long bytes = 0;
    while (!unsent.isEmpty() && awaited < MAX_BATCH_REQUESTS && bytes < MAX_BATCH_BYTES) {
      WorkerFrame request = unhold(unsent.remove());
      worker.write(request);
      bytes += request.size();
      awaited++;
    }
    worker.write(WorkerFrame.of(WorkerFrame.Type.AWAIT, call, 0));
    worker.flush();
    while (awaited > 0) {
      WorkerFrame frame = worker.read();
      switch (frame.type()) {
        case INVOKE -> {
          budget.pause();
          worker.serve(frame, new ArrayDeque<>());
          budget.resume();
        }
        case ABORT -> {
          abandon(ABORTED);
          return;
        }
        default -> {
          hold(answers, frame);
          awaited--;
        }
      }
    }
  }

  /** What waits here is outside V8's heap, but is the call's memory all the same. */
  private void hold(Deque<WorkerFrame> queue, WorkerFrame frame) {
    heldBytes += frame.size() + FRAME_OVERHEAD_BYTES;
    if (heldBytes > engine.options.heapBytes()) {
      heapExhausted();
    } else {
      queue.add(frame);
    }
  }

  private WorkerFrame unhold(WorkerFrame frame) {
    heldBytes -= frame.size() + FRAME_OVERHEAD_BYTES;
    return frame;
  }
}
