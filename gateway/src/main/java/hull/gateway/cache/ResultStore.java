package hull.gateway.cache;

import hull.core.failure.Failure;
import hull.core.index.IndexKey;
import hull.core.storage.ReadSet;
import hull.core.storage.Write;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The results that hold at the feed's head, by key and by what they read. Watched results stay; the
 * others are dropped, least recently used first, to fit the bounds.
 */
final class ResultStore {
  private static final int RESULT_OVERHEAD = 600;
  private static final int RANGE_OVERHEAD = 160;

  private final QueryCache.Bounds bounds;
  private final IntervalIndex<CachedResult> byRange = new IntervalIndex<>();
  private final SearchWatchers<CachedResult> bySearch = new SearchWatchers<>();
  private final Map<Query.Key, CachedResult> byKey = new HashMap<>();
  private final Set<CachedResult> unwatched = new LinkedHashSet<>();
  private final Set<CachedResult> watched = new LinkedHashSet<>();
  private long unwatchedBytes;
  private long watchedBytes;

  ResultStore(QueryCache.Bounds bounds) {
    this.bounds = bounds;
  }

  @Nullable CachedResult find(Query query, long nowMillis) {
    CachedResult found = byKey.get(query.sharedKey);
    if (found == null || nowMillis >= found.offeredUntilMillis) {
      found = byKey.get(query.personalKey);
    }
    if (found == null || nowMillis >= found.offeredUntilMillis) {
      return null;
    }
    if (unwatched.remove(found)) {
      unwatched.add(found);
    }
    return found;
  }

  /** Does not {@link #trim}, so that those who waited for the result can watch it first. */
  void add(CachedResult result, ReadSet reads) {
    result.weight =
        RESULT_OVERHEAD
            + result.answer().size()
            + 2L * result.key.call().length()
            + result.key.identity().length()
            + result.audit.stream().mapToLong(String::length).sum();
    if (result.stale) {
      return;
    }
    for (ReadSet.Read read : reads.reads()) {
      result.ranges.add(byRange.add(read.index(), read.range(), result));
      result.weight +=
          RANGE_OVERHEAD + read.range().start().bytes().length + read.range().end().bytes().length;
    }
    result.searches = reads.searches();
    result.searches.forEach(search -> bySearch.add(search, result));
    result.weight += (long) RESULT_OVERHEAD * result.searches.size();
    unwatched.add(result);
    unwatchedBytes += result.weight;
    CachedResult replaced = byKey.put(result.key, result);
    if (replaced != null && replaced.watchers.isEmpty()) {
      drop(replaced);
    }
  }

  void watch(CachedResult result, CachedResult.Watcher watcher) {
    if (result.watchers.isEmpty()) {
      if (watchedBytes + result.weight > bounds.watchedBytes()) {
        throw Failure.overloaded(
            "SubscriptionsWorkerFullError", "Subscriptions fill their share of the memory.");
      }
      watched.add(result);
      watchedBytes += result.weight;
      forgetUnwatched(result);
    }
    result.watchers.add(watcher);
  }

  void unwatch(CachedResult result, CachedResult.Watcher watcher) {
    if (!result.watchers.remove(watcher) || !result.watchers.isEmpty()) {
      return;
    }
    watched.remove(result);
    watchedBytes -= result.weight;
    if (byKey.get(result.key) == result) {
      unwatched.add(result);
      unwatchedBytes += result.weight;
    } else {
      drop(result);
    }
  }

  void trim() {
    while (unwatchedBytes > bounds.unwatchedBytes() || unwatched.size() > bounds.unwatchedCount()) {
      drop(unwatched.iterator().next());
    }
  }

  void invalidate(List<Write> writes) {
    List<CachedResult> hit = new ArrayList<>();
    for (Write write : writes) {
      for (Write.KeyChange change : write.keys()) {
        IndexKey before = change.before();
        if (before != null) {
          byRange.forEachContaining(change.index(), before, hit::add);
        }
        if (change.after() != null && !change.after().equals(before)) {
          byRange.forEachContaining(change.index(), change.after(), hit::add);
        }
      }
      bySearch.forEachChangedBy(write, hit::add);
      // Dropping at once keeps a large commit from finding the same results for every write.
      hit.forEach(this::drop);
      hit.clear();
    }
  }

  void invalidateAll() {
    // All at once, since taking the ranges out one by one would stall every loop.
    byRange.clear();
    List.copyOf(watched).forEach(this::dropWithoutRanges);
    List.copyOf(unwatched).forEach(this::dropWithoutRanges);
  }

  long bytes() {
    return watchedBytes + unwatchedBytes;
  }

  private void drop(CachedResult result) {
    result.ranges.forEach(byRange::remove);
    dropWithoutRanges(result);
  }

  private void dropWithoutRanges(CachedResult result) {
    if (result.stale) {
      return;
    }
    result.stale = true;
    result.ranges.clear();
    result.searches.forEach(search -> bySearch.remove(search, result));
    byKey.remove(result.key, result);
    forgetUnwatched(result);
    result.watchers.forEach(CachedResult.Watcher::onStale);
  }

  private void forgetUnwatched(CachedResult result) {
    if (unwatched.remove(result)) {
      unwatchedBytes -= result.weight;
    }
  }
}
