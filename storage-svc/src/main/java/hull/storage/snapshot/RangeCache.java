package hull.storage.snapshot;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.RemovalCause;
import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.storage.Scan;
import hull.core.storage.Write;
import hull.core.value.Document;
import hull.storage.persistence.StoreReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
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

  private final long maxBytes;
  private final Map<Long, Spans> spansByIndex = new ConcurrentHashMap<>();

  /** Holds each span's size, and chooses which to evict. */
  private volatile Cache<Span, Integer> sizes;

  RangeCache(long maxBytes) {
    this.maxBytes = maxBytes;
    sizes = emptySizes();
  }

  private Cache<Span, Integer> emptySizes() {
    return Caffeine.newBuilder()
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
    int first = Span.countBelow(rows, range.start());
    int end = Span.countBelow(rows, range.end());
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
    Spans spans = spansByIndex.computeIfAbsent(index, unused -> new Spans());
    spans.overlapping(range).forEach(this::drop);
    spans.add(span);
    sizes.put(span, (int) bytes);
  }

  void apply(Write write) {
    for (Write.KeyChange change : write.keys()) {
      Spans spans = spansByIndex.get(change.index());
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

  /** Takes no longer for a full cache, since commits and readers wait for it. */
  void clear() {
    spansByIndex.clear();
    sizes = emptySizes();
  }

  private @Nullable Span spanAtStartOf(Scan scan) {
    Spans spans = spansByIndex.get(scan.index());
    if (spans == null) {
      return null;
    }
    return scan.descending()
        ? spans.reaching(scan.range())
        : spans.containing(scan.range().start());
  }

  private void set(Spans spans, IndexKey key, @Nullable Document document) {
    Span span = spans.containing(key);
    if (span == null) {
      return;
    }
    long before = span.bytes();
    span.set(key, document);
    if (span.rows.size() > MAX_ROWS || span.bytes() > MAX_BYTES) {
      drop(span);
    } else if (span.bytes() != before) {
      sizes.asMap().replace(span, (int) span.bytes());
    }
  }

  private void drop(Span span) {
    unlink(span);
    sizes.invalidate(span);
  }

  private void unlink(Span span) {
    Spans spans = spansByIndex.get(span.index);
    if (spans != null) {
      spans.remove(span);
    }
  }
}
