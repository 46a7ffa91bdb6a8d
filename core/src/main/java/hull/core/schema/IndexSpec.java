package hull.core.schema;

import hull.core.value.Obj;
import java.util.List;

/** What an index holds. Its value form uses the field names that the Convex CLI prints from. */
public sealed interface IndexSpec {
  Obj toValue();

  /** Sorted by {@code fields}, then by {@code _creationTime} and {@code _id}. */
  record Ordered(List<String> fields) implements IndexSpec {
    @Override
    public Obj toValue() {
      return Obj.of("type", "database", "fields", fields);
    }
  }

  record Text(String searchField, List<String> filterFields) implements IndexSpec {
    @Override
    public Obj toValue() {
      return Obj.of("type", "search", "searchField", searchField, "filterFields", filterFields);
    }
  }

  record Vector(String vectorField, int dimensions, List<String> filterFields)
      implements IndexSpec {
    @Override
    public Obj toValue() {
      return Obj.of("type", "vector", "vectorField", vectorField)
          .with("dimensions", dimensions, "filterFields", filterFields);
    }
  }

  /** Reads the value form, or an index of an exported schema. */
  static IndexSpec parse(Obj json) {
    if (json.has("searchField")) {
      return new Text(json.string("searchField"), json.strings("filterFields"));
    } else if (json.has("vectorField")) {
      return new Vector(
          json.string("vectorField"),
          (int) json.number("dimensions"),
          json.strings("filterFields"));
    }
    return new Ordered(json.strings("fields"));
  }
}
