package hull.storage.commit;

import hull.contracts.service.ServiceContext;
import hull.core.failure.Failure;
import hull.core.storage.CommitOutcome;
import hull.core.storage.CommitRequest;
import hull.core.transaction.Blocking;
import hull.storage.log.Footprint;
import hull.storage.log.LogEntry;
import hull.storage.persistence.Changes;
import hull.storage.persistence.Persistence;
import hull.storage.snapshot.History;
import hull.storage.threads.StorageThreads;
import io.micrometer.core.instrument.Timer;
import io.vertx.core.AsyncResult;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one thread that writes. It judges whatever has queued up, writes what passed as one database
 * transaction, takes that into the {@link History}, announces it, and only then answers.
 */
public final class Committer implements Committing, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Committer.class);
  private static final int MAX_BATCH_REQUESTS = 1024;
  private static final long MAX_BATCH_BYTES = 8 << 20;
  private static final int BUSY_BATCH = 3;
  private static final int FULL_ENOUGH_BATCH = 24;
  private static final long MAX_LINGER_NANOS = 8_000_000;
  private static final long MAX_OPENING_LEAP_NANOS = 1_000_000;

  private sealed interface Job {}

  private record Ask(CommitRequest request, long epoch, long bytes, Promise<CommitOutcome> reply)
      implements Job {}

  private record Chore(String source, Consumer<Changes> work, Promise<Boolean> reply)
      implements Job {}

  private record Stop() implements Job {}

  private record Answer(Ask ask, CommitOutcome outcome) {}

  private final Persistence persistence;
  private final History history;
  private final Tenure tenure;
  private final Consumer<LogEntry> announce;
  private final Clock clock;
  private final CommitBudget budget;
  private final CommitMeters meters;
  private final BlockingQueue<Job> queue = new LinkedBlockingQueue<>();
  private final Thread thread = StorageThreads.named("committer").newThread(this::run);
  private volatile boolean lingering;
  private boolean closed;
  private int lastBatchSize;
  private long lastWriteNanos;
  private long lastEpoch = Tenure.ONLY_EPOCH;

  /** Whether the last write failed, and so may be in the log but not in the history. */
  private boolean unsure;

  public Committer(
      Persistence persistence,
      History history,
      Tenure tenure,
      Consumer<LogEntry> announce,
      ServiceContext context) {
    this.persistence = persistence;
    this.history = history;
    this.tenure = tenure;
    this.announce = announce;
    this.clock = context.clock();
    this.budget = new CommitBudget(context.settings());
    this.meters = new CommitMeters(context.meters(), queue);
  }

  public void start() {
    thread.start();
  }

  @Override
  public Future<CommitOutcome> commit(CommitRequest request, long epoch) {
    long bytes = Footprint.of(request);
    Promise<CommitOutcome> reply = Promise.promise();
    synchronized (this) {
      if (closed) {
        return Future.failedFuture(notCommitter());
      }
      try {
        budget.reserve(bytes);
      } catch (Failure refused) {
        return Future.failedFuture(refused);
      }
      queue.add(new Ask(request, epoch, bytes, reply));
    }
    if (lingering && queue.size() >= FULL_ENOUGH_BATCH) {
      LockSupport.unpark(thread);
    }
    return reply.future();
  }

  /**
   * Computes changes to rows and writes them with no commit in between. They are logged as a commit
   * without writes, so that a database which loses them is found out. It blocks.
   */
  public void writeBetweenCommits(String source, Consumer<Changes> work) {
    Promise<Boolean> reply = Promise.promise();
    synchronized (this) {
      if (closed) {
        throw notCommitter();
      }
      queue.add(new Chore(source, work, reply));
    }
    Blocking.await(reply.future());
  }

  /** Refuses new requests and finishes the others. It blocks. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      queue.add(new Stop());
    }
    StorageThreads.join(thread);
  }

  private static Failure notCommitter() {
    return Failure.unavailable("NotCommitter", "This node is not the committer.");
  }

  private void run() {
    try {
      for (Job job = queue.take(); !(job instanceof Stop); job = queue.take()) {
        if (job instanceof Ask first) {
          linger();
          commitAll(gather(first));
        } else if (job instanceof Chore chore) {
          perform(chore);
        }
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Under a stream of independent commits, waits twice as long as the last write took, so that
   * fewer and larger batches share the cost of a flush. A lone writer waits only for the first
   * write after such a stream. The wait ends once enough have come, or else all the writers would
   * be waiting here together while the workers had nothing to do.
   */
  private void linger() {
    lingering = true;
    if (lastBatchSize >= BUSY_BATCH && queue.size() < FULL_ENOUGH_BATCH) {
      LockSupport.parkNanos(Math.min(2 * lastWriteNanos, MAX_LINGER_NANOS));
    }
    lingering = false;
  }

  private List<Ask> gather(Ask first) {
    List<Ask> asks = new ArrayList<>();
    asks.add(first);
    long bytes = first.bytes();
    while (asks.size() < MAX_BATCH_REQUESTS
        && queue.peek() instanceof Ask next
        && bytes + next.bytes() <= MAX_BATCH_BYTES) {
      queue.remove();
      asks.add(next);
      bytes += next.bytes();
    }
    return asks;
  }

  private void commitAll(List<Ask> asks) {
    try {
      long epoch = begin();
      Batch batch = newBatch(epoch);
      List<Answer> provisional = new ArrayList<>(asks.size());
      for (Ask ask : asks) {
        // Only a later committer can have made a snapshot that this one has never known.
        long knownTs = Math.max(history.head().ts(), history.lostThroughTs());
        if (ask.epoch() != epoch || ask.request().snapshotTs() > knownTs) {
          reply(ask, Future.failedFuture(notCommitter()));
          continue;
        }
        Batch.Verdict verdict = batch.judge(ask.request());
        if (verdict.provisional()) {
          provisional.add(new Answer(ask, verdict.outcome()));
        } else {
          answer(ask, verdict.outcome());
        }
      }
      if (!provisional.isEmpty()) {
        makeDurable(epoch, batch.entry(), changes -> {});
        provisional.forEach(each -> answer(each.ask(), each.outcome()));
      }
    } catch (RuntimeException | OutOfMemoryError thrown) {
      Failure failure = Failure.from(thrown);
      if (failure.kind() == Failure.Kind.INTERNAL) {
        LOG.error("A batch of commits failed", thrown);
      }
      asks.forEach(ask -> reply(ask, Future.failedFuture(failure)));
    }
  }

  /**
   * Keeps new timestamps apart from lost ones: above those that this node knows of, and at the
   * start of an epoch a random step on, since a clock that is behind would count up as its
   * predecessor did.
   */
  private Batch newBatch(long epoch) {
    long afterTs = Math.max(history.head().ts(), history.lostThroughTs());
    if (epoch != lastEpoch) {
      afterTs += ThreadLocalRandom.current().nextLong(MAX_OPENING_LEAP_NANOS);
    }
    return new Batch(history, persistence.reader(), clock, afterTs);
  }

  private void makeDurable(long epoch, LogEntry entry, Consumer<Changes> more) {
    Changes changes = new Changes(entry);
    more.accept(changes);
    Timer.Sample writing = Timer.start();
    history.record(entry, () -> write(epoch, changes));
    unsure = false;
    lastEpoch = epoch;
    lastWriteNanos = meters.wrote(entry, writing);
    lastBatchSize = entry.commits().size();
    announce.accept(entry);
  }

  private void perform(Chore chore) {
    try {
      long epoch = begin();
      Batch batch = newBatch(epoch);
      batch.addEmptyCommit(chore.source());
      makeDurable(epoch, batch.entry(), chore.work());
      chore.reply().complete(true);
    } catch (RuntimeException | OutOfMemoryError thrown) {
      chore.reply().fail(thrown);
    }
  }

  /** Returns the epoch to write under, with the history at the end of the log. */
  private long begin() {
    long epoch = tenure.epoch().orElseThrow(Committer::notCommitter);
    if (unsure) {
      history.catchUp();
      unsure = false;
    }
    return epoch;
  }

  private void write(long epoch, Changes changes) {
    unsure = true;
    try {
      persistence.write(epoch, changes);
    } catch (RuntimeException | OutOfMemoryError failed) {
      LOG.warn(
          "A write to the database failed: {}",
          String.valueOf(Objects.requireNonNullElse(failed.getCause(), failed)));
      tenure.doubt(epoch, Failure.from(failed));
      throw failed;
    }
  }

  private void answer(Ask ask, CommitOutcome outcome) {
    meters.answered(outcome);
    reply(ask, Future.succeededFuture(outcome));
  }

  /** Listeners run on this thread, which must outlive their faults. */
  private void reply(Ask ask, AsyncResult<CommitOutcome> result) {
    try {
      if (!ask.reply().future().isComplete()) {
        budget.release(ask.bytes());
        ask.reply().handle(result);
      }
    } catch (RuntimeException fromListener) {
      LOG.error("A commit's listener failed", fromListener);
    }
  }
}
