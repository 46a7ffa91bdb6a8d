package hull.storage.search;

import hull.core.failure.Failure;
import hull.core.storage.Commit;
import hull.core.storage.Storage;
import hull.core.transaction.Blocking;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the commit log, and keeps the last page for the next index that is at the same place. */
final class LogPages {
  private static final int PAGE_COMMITS = 10_000;

  private final Storage storage;
  private long start;
  private List<Commit> page = List.of();

  LogPages(Storage storage) {
    this.storage = storage;
  }

  /** The next few commits, or null if the log no longer reaches back to {@code ts}. */
  @Nullable List<Commit> after(long ts) {
    if (page.isEmpty() || start != ts) {
      try {
        page = Blocking.await(storage.commitsAfter(ts, PAGE_COMMITS));
        start = ts;
      } catch (Failure failure) {
        if (failure.kind() == Failure.Kind.STALE) {
          return null;
        }
        throw failure;
      }
    }
    return page;
  }
}
