package hull.storage.snapshot;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.storage.Scan;
import hull.core.storage.Write;
import hull.core.value.Document;
import hull.storage.log.Footprint;
import hull.storage.persistence.StoreReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * The current rows of small index ranges that were read.
 *
 * <p>An index's cached ranges never overlap, so one look-up finds the range that a written key
 * falls in. Readers take no lock, and {@link History} makes every change but eviction under its
 * own.
 */
final class RangeCache {
  private static final int MAX_ROWS = 128;
  private static final int MAX_BYTES = 256 << 10;
  private static final int ENTRY_BYTES = 200;

  private static final class Span {
    final long index;
    final KeyRange range;

    /** Ascending. The list is replaced, never changed. */
    volatile List<StoreReader.Entry> rows;

    Span(long index, KeyRange range, List<StoreReader.Entry> rows) {
      this.index = index;
      this.range = range;
      this.rows = rows;
    }

    long bytes() {
      long bytes = (long) ENTRY_BYTES + Footprint.of(range.start()) + Footprint.of(range.end());
      for (StoreReader.Entry row : rows) {
        bytes += Footprint.of(row.key()) + Footprint.of(row.document());
      }
      return bytes;
    }
  }

  private final Map<Long, NavigableMap<IndexKey, Span>> spansByIndex = new ConcurrentHashMap<>();

  /** Holds each span's size, and chooses which to evict. */
  private final Cache<Span, Integer> sizes;

  RangeCache(long maxBytes) {
    sizes =
        Caffeine.newBuilder()
            .maximumWeight(maxBytes)
            .weigher((Span span, Integer size) -> size)
            .evictionListener(
                (@Nullable Span span, @Nullable Integer size, RemovalCause cause) ->
                    unlink(Objects.requireNonNull(span)))
            .executor(Runnable::run)
            .build();
  }

  /** The scan's first page, or null unless the cache has all of it. */
  StoreReader.@Nullable Slice find(Scan scan) {
    Span span = spanAtStartOf(scan);
    if (span == null) {
      return null;
    }
    KeyRange range = scan.range();
    List<StoreReader.Entry> rows = span.rows;
    List<StoreReader.Entry> found = new ArrayList<>();
    int first = countBelow(rows, range.start());
    int end = countBelow(rows, range.end());
    for (int i = 0; i < Math.min(end - first, scan.limit()); i++) {
      found.add(rows.get(scan.descending() ? end - 1 - i : first + i));
    }
    boolean covered =
        span.range.start().compareTo(range.start()) <= 0
            && range.end().compareTo(span.range.end()) <= 0;
    if (!covered && found.size() < scan.limit()) {
      return null;
    }
    // Tells the eviction policy of the use.
    Integer unused = sizes.getIfPresent(span);
    return new StoreReader.Slice(found, covered && found.size() == end - first);
  }

  /** The rows are all that the range holds, in the given direction. */
  void fill(long index, KeyRange range, List<StoreReader.Entry> rows, boolean descending) {
    if (rows.size() > MAX_ROWS) {
      return;
    }
    List<StoreReader.Entry> ascending = new ArrayList<>(rows);
    if (descending) {
      Collections.reverse(ascending);
    }
    Span span = new Span(index, range, ascending);
    long bytes = span.bytes();
    if (bytes > MAX_BYTES) {
      return;
    }
    NavigableMap<IndexKey, Span> spans =
        spansByIndex.computeIfAbsent(index, unused -> new ConcurrentSkipListMap<>());
    Span below = containing(spans, range.start());
    if (below != null) {
      drop(below);
    }
    spans.subMap(range.start(), range.end()).values().forEach(this::drop);
    spans.put(range.start(), span);
    sizes.put(span, (int) bytes);
  }

  void apply(Write write) {
    for (Write.KeyChange change : write.keys()) {
      NavigableMap<IndexKey, Span> spans = spansByIndex.get(change.index());
      if (spans == null) {
        continue;
      }
      IndexKey before = change.before();
      IndexKey after = change.after();
      if (before != null && !before.equals(after)) {
        set(spans, before, null);
      }
      if (after != null) {
        set(spans, after, write.after());
      }
    }
  }

  void clear() {
    spansByIndex.clear();
    sizes.invalidateAll();
  }

  private @Nullable Span spanAtStartOf(Scan scan) {
    NavigableMap<IndexKey, Span> spans = spansByIndex.get(scan.index());
    if (spans == null) {
      return null;
    }
    if (!scan.descending()) {
      return containing(spans, scan.range().start());
    }
    Map.Entry<IndexKey, Span> below = spans.lowerEntry(scan.range().end());
    return below != null && scan.range().end().compareTo(below.getValue().range.end()) <= 0
        ? below.getValue()
        : null;
  }

  private void set(NavigableMap<IndexKey, Span> spans, IndexKey key, @Nullable Document document) {
    Span span = containing(spans, key);
    if (span == null) {
      return;
    }
    List<StoreReader.Entry> rows = new ArrayList<>(span.rows);
    int at = countBelow(rows, key);
    if (at < rows.size() && rows.get(at).key().equals(key)) {
      rows.remove(at);
    }
    if (document != null) {
      rows.add(at, new StoreReader.Entry(key, document.id(), document));
    }
    span.rows = rows;
    long bytes = span.bytes();
    if (rows.size() > MAX_ROWS || bytes > MAX_BYTES) {
      drop(span);
    } else {
      sizes.asMap().replace(span, (int) bytes);
    }
  }

  private void drop(Span span) {
    unlink(span);
    sizes.invalidate(span);
  }

  private void unlink(Span span) {
    NavigableMap<IndexKey, Span> spans = spansByIndex.get(span.index);
    if (spans != null) {
      spans.remove(span.range.start(), span);
    }
  }

  private static @Nullable Span containing(NavigableMap<IndexKey, Span> spans, IndexKey key) {
    Map.Entry<IndexKey, Span> floor = spans.floorEntry(key);
    return floor != null && floor.getValue().range.contains(key) ? floor.getValue() : null;
  }

  private static int countBelow(List<StoreReader.Entry> rows, IndexKey key) {
    int found =
        Collections.binarySearch(
            rows,
            new StoreReader.Entry(key, "", null),
            Comparator.comparing(StoreReader.Entry::key));
    return found >= 0 ? found : -found - 1;
  }
}
