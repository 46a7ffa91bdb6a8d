package hull.storage.commit;

import hull.core.storage.CommitOutcome;
import hull.storage.log.LogEntry;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.Collection;

/** What the committer reports. */
final class CommitMeters {
  private final Counter commits;
  private final Counter conflicts;
  private final Counter outdated;
  private final DistributionSummary batchSize;
  private final Timer batchWrite;

  CommitMeters(MeterRegistry meters, Collection<?> queue) {
    commits = meters.counter("hull.storage.commits");
    conflicts = meters.counter("hull.storage.conflicts");
    outdated = meters.counter("hull.storage.outdated");
    batchSize = meters.summary("hull.storage.batch.size");
    batchWrite = meters.timer("hull.storage.batch.write");
    Gauge.builder("hull.storage.commit.queue", queue, Collection::size).register(meters);
  }

  /** Gives the nanoseconds that the write took. */
  long wrote(LogEntry entry, Timer.Sample writing) {
    commits.increment(entry.commits().size());
    batchSize.record(entry.commits().size());
    return writing.stop(batchWrite);
  }

  void answered(CommitOutcome outcome) {
    if (outcome instanceof CommitOutcome.Conflict) {
      conflicts.increment();
    } else if (outcome instanceof CommitOutcome.Outdated) {
      outdated.increment();
    }
  }
}
