package hull.storage.log;

import hull.core.index.IndexKey;
import hull.core.storage.Commit;
import hull.core.storage.Write;
import hull.core.value.Document;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A commit's change to what one key of an index holds.
 *
 * @param before what the key held until then
 */
public record Touch(Position position, Commit commit, Write write, @Nullable Document before) {
  /** Each key that the commit filled, emptied or gave a new version of its document. */
  public static void forEach(Commit commit, Consumer<Touch> action) {
    for (Write write : commit.writes()) {
      for (Write.KeyChange change : write.keys()) {
        IndexKey before = change.before();
        IndexKey after = change.after();
        if (before != null) {
          action.accept(
              new Touch(new Position(change.index(), before), commit, write, write.before()));
        }
        if (after != null && !after.equals(before)) {
          action.accept(new Touch(new Position(change.index(), after), commit, write, null));
        }
      }
    }
  }
}
