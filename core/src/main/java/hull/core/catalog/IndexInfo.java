package hull.core.catalog;

import hull.core.index.IndexKey;
import hull.core.schema.IndexSpec;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * An index. Writes maintain it from the commit that adds it, whatever its state.
 *
 * @param live whether the running schema declares it; false while only a push in progress does
 * @param staged whether the schema asks to build it without letting queries use it
 * @param ready whether it covers the documents that are older than itself; storage sets this
 */
public record IndexInfo(
    long id, long table, String name, IndexSpec spec, boolean live, boolean staged, boolean ready) {

  static IndexInfo builtIn(long id, long table, String name, IndexSpec spec) {
    return new IndexInfo(id, table, name, spec, true, false, true);
  }

  public static IndexInfo parse(Obj stored) {
    return new IndexInfo(
        stored.int64("id"),
        stored.int64("table"),
        stored.string("name"),
        IndexSpec.parse(stored.object("spec")),
        stored.flag("live"),
        stored.flag("staged"),
        stored.flag("ready"));
  }

  public Obj toValue() {
    return Obj.of("id", id, "table", table, "name", name, "spec", spec.toValue())
        .with("live", live, "staged", staged, "ready", ready);
  }

  public IndexInfo asReady() {
    return new IndexInfo(id, table, name, spec, live, staged, true);
  }

  public IndexInfo asLive(boolean nowStaged) {
    return new IndexInfo(id, table, name, spec, true, nowStaged, ready);
  }

  public boolean isOrdered() {
    return spec instanceof IndexSpec.Ordered;
  }

  /** All the fields that an ordered index sorts by, the system's included. */
  public List<String> keyFields() {
    List<String> fields = new ArrayList<>(((IndexSpec.Ordered) spec).fields());
    if (id != table && !fields.contains("_creationTime")) {
      fields.add("_creationTime");
    }
    fields.add("_id");
    return fields;
  }

  public IndexKey keyOf(Obj document) {
    List<Value> values = new ArrayList<>();
    for (String field : keyFields()) {
      values.add(document.at(field));
    }
    return IndexKey.of(values);
  }
}
