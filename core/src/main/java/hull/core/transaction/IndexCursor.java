package hull.core.transaction;

import hull.core.catalog.IndexInfo;
import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.storage.ReadSet;
import hull.core.storage.Scan;
import hull.core.storage.Storage;
import hull.core.value.Document;
import hull.core.value.Obj;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Walks an index range: the snapshot's rows, merged with the writes that the transaction had made
 * when the cursor was opened. It fetches ahead in growing pages, but only the part that was handed
 * out counts as read.
 */
public final class IndexCursor {
  private static final int MAX_PAGE_ROWS = 512;
  private static final int MAX_PAGE_BYTES = 1 << 20;

  private final Storage storage;
  private final long ts;
  private final IndexInfo index;
  private final KeyRange range;
  private final boolean descending;
  private final NavigableMap<IndexKey, Optional<Document>> pending;
  private final Consumer<Document> onStoredDocument;
  private final Deque<Scan.Row> fetched = new ArrayDeque<>();
  private @Nullable KeyRange unfetched;
  private int pageRows = 32;
  private @Nullable IndexKey position;
  private boolean exhausted;

  IndexCursor(
      Storage storage,
      long ts,
      IndexInfo index,
      KeyRange range,
      boolean descending,
      NavigableMap<IndexKey, Optional<Document>> pending,
      Consumer<Document> onStoredDocument) {
    this.storage = storage;
    this.ts = ts;
    this.index = index;
    this.range = range;
    this.descending = descending;
    this.pending = descending ? pending.descendingMap() : pending;
    this.onStoredDocument = onStoredDocument;
    this.unfetched = range.isEmpty() ? null : range;
  }

  /** Sizes the next fetch for a caller that knows about how many rows it wants. */
  public IndexCursor expecting(int rows) {
    pageRows = Math.max(1, Math.min(rows, MAX_PAGE_ROWS));
    return this;
  }

  /** Null at the end of the range. */
  public Scan.@Nullable Row next() {
    while (true) {
      Scan.Row stored = peekStored();
      Map.Entry<IndexKey, Optional<Document>> written = pending.firstEntry();
      if (stored != null && (written == null || precedes(stored.key(), written.getKey()))) {
        fetched.remove();
        position = stored.key();
        onStoredDocument.accept(stored.document());
        return stored;
      }
      if (written == null) {
        exhausted = true;
        return null;
      }
      pending.pollFirstEntry();
      if (stored != null && stored.key().equals(written.getKey())) {
        fetched.remove();
      }
      if (written.getValue().isPresent()) {
        position = written.getKey();
        return new Scan.Row(written.getKey(), written.getValue().get());
      }
    }
  }

  /** The next documents, parsed; fewer than {@code limit} only at the end of the range. */
  public List<Obj> take(int limit) {
    expecting(limit);
    List<Obj> documents = new ArrayList<>();
    while (documents.size() < limit) {
      Scan.Row row = next();
      if (row == null) {
        break;
      }
      documents.add(row.document().value());
    }
    return documents;
  }

  public @Nullable Obj first() {
    List<Obj> documents = take(1);
    return documents.isEmpty() ? null : documents.get(0);
  }

  ReadSet.@Nullable Read read() {
    if (exhausted) {
      return new ReadSet.Read(index.id(), range);
    }
    return position == null
        ? null
        : new ReadSet.Read(index.id(), range.through(position, descending));
  }

  private boolean precedes(IndexKey left, IndexKey right) {
    return descending ? left.compareTo(right) > 0 : left.compareTo(right) < 0;
  }

  private Scan.@Nullable Row peekStored() {
    KeyRange rest = unfetched;
    if (fetched.isEmpty() && rest != null) {
      Scan scan =
          new Scan(ts, index.table(), index.id(), rest, descending, pageRows, MAX_PAGE_BYTES);
      Scan.Page page = Blocking.await(storage.scan(scan));
      fetched.addAll(page.rows());
      unfetched = page.last() ? null : rest.after(fetched.getLast().key(), descending);
      pageRows = Math.min(pageRows * 4, MAX_PAGE_ROWS);
    }
    return fetched.peek();
  }
}
