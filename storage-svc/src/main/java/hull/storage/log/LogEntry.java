package hull.storage.log;

import hull.core.storage.Commit;
import hull.core.storage.Snapshot;
import java.util.List;

/**
 * Commits that became durable together: one row of the log, and one message on the feed.
 *
 * @param previousTs the end of the entry before this one
 * @param previousCatalogTs the last change to the catalog before this entry
 * @param commits none in the entry that a new database starts with
 */
public record LogEntry(long previousTs, long previousCatalogTs, List<Commit> commits) {
  /** An entry that only marks a moment. */
  public static LogEntry at(Snapshot snapshot) {
    return new LogEntry(snapshot.ts(), snapshot.catalogTs(), List.of());
  }

  public long ts() {
    return commits.isEmpty() ? previousTs : commits.get(commits.size() - 1).ts();
  }

  /** The snapshot at a timestamp from {@link #previousTs} to {@link #ts}. */
  public Snapshot snapshotAt(long ts) {
    long catalogTs = previousCatalogTs;
    for (Commit commit : commits) {
      if (commit.ts() <= ts && commit.changesCatalog()) {
        catalogTs = commit.ts();
      }
    }
    return new Snapshot(ts, catalogTs);
  }
}
