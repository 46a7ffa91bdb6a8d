package hull.core.storage;

import hull.core.catalog.SystemTable;
import java.util.List;

/**
 * A durable transaction. Timestamps are nanoseconds since the Unix epoch and rise strictly.
 *
 * @param previousTs lets a listener see a gap
 * @param requestId the {@link CommitRequest#id} that made it
 * @param source the function or part of Hull that wrote, for reports on conflicts
 */
public record Commit(
    long ts, long previousTs, String requestId, String source, List<Write> writes) {

  /** If so, it conflicts with every open transaction and makes every cached result stale. */
  public boolean changesCatalog() {
    for (Write write : writes) {
      if (SystemTable.holdsCatalog(write.table())) {
        return true;
      }
    }
    return false;
  }
}
