package hull.functions.database;

import hull.core.catalog.Catalog;
import hull.core.catalog.IndexInfo;
import hull.core.catalog.TableInfo;
import hull.core.failure.Failure;
import hull.core.transaction.CatalogEditor;

/**
 * The index that a query names, ready for use.
 *
 * @param tableExists if not, the table reads as an empty one with the built-in indexes
 */
public record NamedIndex(IndexInfo index, boolean tableExists) {
  /** The name is {@code table.index}. */
  public static NamedIndex find(Catalog catalog, String component, String qualifiedName) {
    int dot = qualifiedName.indexOf('.');
    String tableName = qualifiedName.substring(0, Math.max(dot, 0));
    if (!tableName.equals(TableInfo.STORAGE) && !tableName.equals(TableInfo.SCHEDULED_FUNCTIONS)) {
      CatalogEditor.checkName("table", tableName);
    }
    TableInfo table = catalog.table(component, tableName);
    TableInfo shape = table != null ? table : new TableInfo(0, component, tableName, 0, true);
    IndexInfo index = catalog.liveIndex(shape, qualifiedName.substring(dot + 1));
    String subject = "Index " + qualifiedName;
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
    return new NamedIndex(index, table != null);
  }
}
