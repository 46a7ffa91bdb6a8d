package hull.core.search;

import hull.core.index.IndexKey;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.util.List;

/** A condition on a filter field. The value is held as a key, so it is equal as in any index. */
public record Equality(String field, IndexKey value) {
  public static Equality of(String field, Value value) {
    return new Equality(field, IndexKey.of(List.of(value)));
  }

  public boolean holdsFor(Obj document) {
    return equals(of(field, document.at(field)));
  }
}
