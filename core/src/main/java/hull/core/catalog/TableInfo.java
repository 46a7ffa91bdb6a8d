package hull.core.catalog;

import hull.core.schema.IndexSpec;
import hull.core.value.Obj;
import java.util.List;

/**
 * A table.
 *
 * @param id names its rows in storage; even, unique in the deployment and never reused
 * @param component the path of its component, empty for the app
 * @param number what its documents' ids carry; unique among a component's visible tables
 * @param hidden whether functions cannot find it, as while an import fills it
 */
public record TableInfo(long id, String component, String name, long number, boolean hidden) {
  public static final String STORAGE = "_storage";
  public static final String SCHEDULED_FUNCTIONS = "_scheduled_functions";
  public static final long STORAGE_NUMBER = 540;
  public static final long SCHEDULED_FUNCTIONS_NUMBER = 539;
  public static final long FIRST_USER_NUMBER = 10_001;

  private static final IndexSpec NO_FIELDS = new IndexSpec.Ordered(List.of());

  public static TableInfo parse(Obj stored) {
    return new TableInfo(
        stored.int64("id"),
        stored.string("component"),
        stored.string("name"),
        stored.int64("number"),
        stored.flag("hidden"));
  }

  public Obj toValue() {
    return Obj.of(
        "id", id, "component", component, "name", name, "number", number, "hidden", hidden);
  }

  public boolean isSystem() {
    return name.startsWith("_");
  }

  public IndexInfo byId() {
    return IndexInfo.builtIn(id, id, "by_id", NO_FIELDS);
  }

  public IndexInfo byCreationTime() {
    return IndexInfo.builtIn(id + 1, id, "by_creation_time", NO_FIELDS);
  }
}
