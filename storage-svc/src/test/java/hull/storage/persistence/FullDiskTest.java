package hull.storage.persistence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.catalog.SystemTable;
import hull.core.catalog.TableInfo;
import hull.core.failure.Failure;
import hull.core.storage.Commit;
import hull.core.storage.Write;
import hull.core.value.Document;
import hull.core.value.Obj;
import hull.storage.log.LogEntry;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FullDiskTest {
  private static final TableInfo TABLE = SystemTable.CODE.info();

  @Test
  void aWriteThatDoesNotFitFailsAloneAndSaysWhy(@TempDir Path directory) {
    try (SqlitePersistence database = new SqlitePersistence(directory, 1, Clock.systemUTC())) {
      insert(database, "small", 10);
      database.setPragma("max_page_count = 50");
      assertThatThrownBy(() -> insert(database, "large", 500_000))
          .isInstanceOf(Failure.class)
          .hasMessage("The database's disk is full.");
      assertThat(database.reader().count(TABLE.id()).value()).isEqualTo(1);
      database.setPragma("max_page_count = 5000");
      insert(database, "large", 500_000);
      assertThat(database.reader().count(TABLE.id()).value()).isEqualTo(2);
    }
  }

  private static void insert(Persistence database, String name, int size) {
    Obj value = Obj.of("_id", TABLE.name() + name, "_creationTime", 1, "text", "x".repeat(size));
    Write write =
        new Write(
            TABLE.id(),
            value.string("_id"),
            null,
            Document.of(value),
            Write.keyChanges(SystemTable.CODE.indexes(), null, value));
    long head = database.reader().head();
    database.write(
        0,
        new Changes(
            new LogEntry(
                head, head, List.of(new Commit(head + 1, head, name, "test", List.of(write))))));
  }
}
