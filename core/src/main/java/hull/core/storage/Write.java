package hull.core.storage;

import hull.core.catalog.IndexInfo;
import hull.core.index.IndexKey;
import hull.core.value.Document;
import hull.core.value.Obj;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One document's change. The transaction supplies the old image and the keys, so the committer
 * reads nothing: had the document or the catalog changed since the snapshot, it would conflict.
 *
 * @param before null for an insert
 * @param after null for a delete
 * @param keys one for each of the table's database indexes, whether or not the key moved; the first
 *     is for {@code by_id}, whose id is the table's
 */
public record Write(
    long table,
    String id,
    @Nullable Document before,
    @Nullable Document after,
    List<KeyChange> keys) {

  public record KeyChange(long index, @Nullable IndexKey before, @Nullable IndexKey after) {}

  public static List<KeyChange> keyChanges(
      List<IndexInfo> indexes, @Nullable Obj before, @Nullable Obj after) {
    List<KeyChange> keys = new ArrayList<>(indexes.size());
    for (IndexInfo index : indexes) {
      if (index.isOrdered()) {
        keys.add(
            new KeyChange(
                index.id(),
                before == null ? null : index.keyOf(before),
                after == null ? null : index.keyOf(after)));
      }
    }
    return keys;
  }
}
