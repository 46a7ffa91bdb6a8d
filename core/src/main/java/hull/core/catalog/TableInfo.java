package hull.core.catalog;

import hull.core.schema.IndexSpec;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.util.List;

/**
 * A table.
 *
 * @param id names its rows in storage; even, unique in the deployment and never reused
 * @param component the path of its component, empty for the app
 * @param number what its documents' ids carry; unique among a component's visible tables
 * @param hidden whether functions cannot find it, as while an import fills it
 * @param shadows the id of a table whose writes are repeated in this hidden one, or 0
 */
public record TableInfo(
    long id, String component, String name, long number, boolean hidden, long shadows) {
  public static final String STORAGE = "_storage";
  public static final String SCHEDULED_FUNCTIONS = "_scheduled_functions";
  public static final long STORAGE_NUMBER = 540;
  public static final long SCHEDULED_FUNCTIONS_NUMBER = 539;
  public static final long FIRST_USER_NUMBER = 10_001;

  private static final IndexSpec NO_FIELDS = new IndexSpec.Ordered(List.of());

  public TableInfo(long id, String component, String name, long number, boolean hidden) {
    this(id, component, name, number, hidden, 0);
  }

  public static TableInfo parse(Obj stored) {
    return new TableInfo(
        stored.int64("id"),
        stored.string("component"),
        stored.string("name"),
        stored.int64("number"),
        stored.flag("hidden"),
        stored.has("shadows") ? stored.int64("shadows") : 0);
  }

  public Obj toValue() {
    return Obj.of(
            "id", id, "component", component, "name", name, "number", number, "hidden", hidden)
        .with("shadows", shadows == 0 ? Value.ABSENT : Value.of(shadows));
  }

  public TableInfo asVisible() {
    return new TableInfo(id, component, name, number, false);
  }

  public TableInfo asShadowOf(TableInfo live) {
    return new TableInfo(id, component, name, number, true, live.id());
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
