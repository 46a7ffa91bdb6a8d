package hull.storage.snapshot;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import hull.core.storage.Write;
import hull.core.value.Document;
import hull.storage.log.Footprint;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The current version, or the absence, of documents that were read by id. */
final class DocumentCache {
  private static final int ENTRY_BYTES = 200;

  private record Key(long table, String id) {}

  private final long maxBytes;
  private volatile Cache<Key, Optional<Document>> documents;

  DocumentCache(long maxBytes) {
    this.maxBytes = maxBytes;
    documents = empty(maxBytes);
  }

  private static Cache<Key, Optional<Document>> empty(long maxBytes) {
    return Caffeine.newBuilder()
        .maximumWeight(maxBytes)
        .weigher(
            (Key key, Optional<Document> document) ->
                ENTRY_BYTES + key.id().length() + Footprint.of(document.orElse(null)))
        .executor(Runnable::run)
        .build();
  }

  /** Null on a miss; empty for a document that is known not to exist. */
  @SuppressWarnings("NullableOptional")
  @Nullable Optional<Document> find(long table, String id) {
    return documents.getIfPresent(new Key(table, id));
  }

  void fill(long table, String id, Optional<Document> document) {
    documents.put(new Key(table, id), document);
  }

  void apply(Write write) {
    documents
        .asMap()
        .replace(new Key(write.table(), write.id()), Optional.ofNullable(write.after()));
  }

  /** Takes no longer for a full cache, since commits and readers wait for it. */
  void clear() {
    documents = empty(maxBytes);
  }
}
