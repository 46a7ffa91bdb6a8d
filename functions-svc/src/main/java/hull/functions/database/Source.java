package hull.functions.database;

import hull.core.catalog.IndexInfo;
import hull.core.catalog.TableInfo;
import hull.core.failure.Failure;
import hull.core.index.KeyRange;
import hull.core.storage.Scan;
import hull.core.transaction.CatalogEditor;
import hull.core.transaction.Transaction;
import hull.core.value.Obj;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a database query's rows come from, each with a key that a cursor can point at.
 *
 * @param layout what the keys mean, so that a cursor is refused once its index has been redefined
 */
record Source(KeyRange range, boolean descending, String layout, Opener opener) {
  interface Rows {
    /** Null at the end. */
    Scan.@Nullable Row next();
  }

  interface Opener {
    /** The rows within part of the source's range; {@code expected} only sizes the first fetch. */
    Rows open(KeyRange part, int expected);
  }

  static Source parse(Transaction transaction, String component, Obj json) {
    String type = json.string("type");
    String qualifiedName =
        type.equals("FullTableScan")
            ? json.string("tableName") + ".by_creation_time"
            : json.string("indexName");
    int dot = qualifiedName.indexOf('.');
    String tableName = qualifiedName.substring(0, Math.max(dot, 0));
    if (!tableName.equals(TableInfo.STORAGE) && !tableName.equals(TableInfo.SCHEDULED_FUNCTIONS)) {
      CatalogEditor.checkName("table", tableName);
    }
    TableInfo table = transaction.catalog().table(component, tableName);
    // A table that does not exist is an empty one, with the built-in indexes.
    TableInfo shape = table != null ? table : new TableInfo(0, component, tableName, 0, true);
    IndexInfo index = usableIndex(transaction, shape, qualifiedName.substring(dot + 1));
    if (type.equals("Search") || !index.isOrdered()) {
      throw Failure.badRequest(
          "WrongIndexKind", "Index " + qualifiedName + " is not a database index.");
    }
    List<String> keyFields = index.keyFields();
    boolean descending = "desc".equals(json.stringOrNull("order"));
    return new Source(
        IndexRanges.of(qualifiedName, keyFields, json.objects("range")),
        descending,
        String.join(",", keyFields),
        (part, expected) ->
            table == null
                ? () -> null
                : transaction.scan(index, part, descending).expecting(expected)::next);
  }

  private static IndexInfo usableIndex(Transaction transaction, TableInfo table, String name) {
    IndexInfo index = transaction.catalog().liveIndex(table, name);
    String subject = "Index " + table.name() + "." + name;
    if (index == null) {
      throw Failure.badRequest("IndexNotFoundError", subject + " not found.");
    } else if (index.staged()) {
      throw Failure.badRequest(
          "IndexStagedError",
          subject + " is currently staged and not available to query until it is enabled.");
    } else if (!index.ready()) {
      throw Failure.badRequest(
          "IndexBackfillingError",
          subject + " is currently backfilling and not available to query yet.");
    }
    return index;
  }
}
