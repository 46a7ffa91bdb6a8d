package hull.storage;

import static hull.core.transaction.Blocking.await;
import static hull.storage.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import hull.core.catalog.TableInfo;
import hull.core.config.Settings;
import hull.core.failure.Failure;
import hull.core.index.IndexKey;
import hull.core.storage.CommitOutcome;
import hull.core.storage.Snapshot;
import hull.core.transaction.Transaction;
import hull.core.value.Obj;
import hull.storage.log.LogEntry;
import hull.storage.persistence.Changes;
import hull.storage.persistence.Persistence;
import hull.storage.persistence.PostgresAddress;
import hull.storage.persistence.PostgresAgreements;
import hull.storage.persistence.PostgresPersistence;
import io.vertx.core.Future;
import io.vertx.core.json.JsonArray;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A PostgreSQL server that falls silent, takes no writes, or is held back by a backup. */
class PostgresOutageTest extends PostgresFixture {
  private static final String TIMEOUT = "HULL_DATABASE_TIMEOUT_SECONDS";

  @Test
  void aCommitterWhoseLargeWritesHangSaysSoAndHandsOver() throws IOException {
    try (TestLink link = new TestLink(TestPostgres.port())) {
      TestNode first = start("POSTGRES_URL", link.url(name) + "?sslmode=disable", TIMEOUT, "1");
      TestNode second = start();
      TableInfo table = second.table("items");
      // Its renewals still get through, and the batch is more than the kernel's buffers hold.
      link.silentAfterBytes.set(500_000);
      Transaction large = second.database.begin();
      for (int i = 0; i < 8; i++) {
        large.insert(table, Obj.of("text", "x".repeat(900_000)));
      }
      Future<CommitOutcome> outcome = second.storage.commit(large.commitRequest("test"));

      eventually("the first is not ready", () -> !isHealthy(first));
      assertThat(await(outcome)).isInstanceOf(CommitOutcome.Committed.class);
      assertThat(second.status().committer()).isTrue();
      assertThat(second.database.begin().count(table)).isEqualTo(8);
      eventually("the first is ready again", () -> isHealthy(first));
      first.close();
    }
  }

  @Test
  void aBulkLoadThatHangsOrIsFencedOffFailsAndLeavesNoRow() throws IOException {
    Changes load = new Changes(LogEntry.at(new Snapshot(1, 1)));
    for (int i = 0; i < 8; i++) {
      load.loadDocument(-1, IndexKey.ofId("id" + i), 0, new byte[900_000]);
    }
    try (TestLink link = new TestLink(TestPostgres.port());
        Persistence persistence =
            new PostgresPersistence(
                new PostgresAddress(
                    link.url(name) + "?sslmode=disable", "", new Settings(Map.of(TIMEOUT, "1"))),
                1,
                clock)) {
      long neverGranted = 99;
      assertThat(failureOf(() -> persistence.write(neverGranted, load)))
          .isEqualTo(Persistence.INTERRUPTED);
      link.silentAfterBytes.set(500_000);
      assertThat(failureOf(() -> persistence.write(neverGranted, load)))
          .isEqualTo(Persistence.INTERRUPTED);
    }
    assertThat(number("SELECT count(*) FROM hull_documents")).isZero();
  }

  @Test
  void aLoneNodeGoesOnAfterAllItsConnectionsFallSilent() throws IOException {
    try (TestLink link = new TestLink(TestPostgres.port());
        TestNode node = start("POSTGRES_URL", link.url(name) + "?sslmode=disable", TIMEOUT, "1")) {
      TableInfo table = node.table("items");
      var request = node.requestToInsert(table);
      link.silenceAll();
      assertThat(await(node.storage.commit(request))).isInstanceOf(CommitOutcome.Committed.class);
      eventually("the node is ready", () -> isHealthy(node));
      assertThat(node.all(table.byId())).hasSize(1);
    }
  }

  @Test
  void aReadOnlyDatabaseServesQueriesAlsoToANewNodeAndRefusesWritesByName() {
    TestNode running = start();
    TableInfo table = running.table("items");
    running.insert(table, Obj.EMPTY);
    agree("first");
    setReadOnly(true);

    assertThat(agree("second")).isEqualTo("first");
    for (TestNode node : new TestNode[] {running, start()}) {
      eventually(
          "a write is refused",
          () -> Persistence.READ_ONLY.equals(failureOf(() -> node.insert(table, Obj.EMPTY))));
      assertThat(node.all(table.byCreationTime())).hasSize(1);
      assertThat(isHealthy(node)).isTrue();
    }

    setReadOnly(false);
    eventually("writes resume", () -> failureOf(() -> running.insert(table, Obj.EMPTY)) == null);
    assertThat(running.database.begin().count(table)).isEqualTo(2);
  }

  @Test
  void aCommitTouchesNoMorePagesWhileABackupHoldsASnapshot() throws SQLException {
    TestNode node = start();
    TableInfo table = node.table("items");
    node.insert(table, Obj.EMPTY);
    node.close();
    try (Connection backup = connect()) {
      backup
          .createStatement()
          .execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM hull_log");
      double early = pagesPerCommit(table, 100);
      pagesPerCommit(table, 1000);
      assertThat(pagesPerCommit(table, 100)).isPositive().isLessThan(early * 1.25);

      // What half an hour of renewals leaves behind.
      execute(
          "DO $$ BEGIN FOR i IN 1..3600 LOOP UPDATE hull_lease SET expires = clock_timestamp(); END LOOP; END $$");
      assertThat(pagesOfProof()).isLessThan(15);
      assertThat(start().database.begin().count(table)).isEqualTo(1201);
    }
  }

  private long pagesOfProof() throws SQLException {
    String proof =
        "SELECT hull_extend(%d, %d)"
            .formatted(
                number("SELECT epoch FROM hull_lease"), number("SELECT max(ts) FROM hull_log"));
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      statement.execute(
          "SET enable_seqscan = off; SET enable_sort = off; SET plan_cache_mode = force_generic_plan; "
              + proof);
      ResultSet plan = statement.executeQuery("EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) " + proof);
      plan.next();
      return new JsonArray(plan.getString(1))
          .getJsonObject(0)
          .getJsonObject("Plan")
          .getLong("Shared Hit Blocks");
    }
  }

  /** Of the tables that hold counts. */
  private double pagesPerCommit(TableInfo table, int commits) {
    String pages =
        "SELECT sum(heap_blks_hit + heap_blks_read) FROM pg_statio_user_tables WHERE relname LIKE 'hull_count%'";
    String inserted =
        "SELECT sum(n_tup_ins) FROM pg_stat_user_tables WHERE relname LIKE 'hull_count%'";
    eventually("earlier sessions have reported", () -> number(inserted) > 0);
    long before = number(pages);
    long expected = number(inserted) + commits;
    try (TestNode node = start()) {
      for (int i = 0; i < commits; i++) {
        node.insert(table, Obj.EMPTY);
      }
    }
    eventually("its sessions have reported", () -> number(inserted) >= expected);
    return (number(pages) - before) / (double) commits;
  }

  private String agree(String proposed) {
    try (PostgresAgreements agreements = new PostgresAgreements(new Settings(database()), "")) {
      return agreements.settle("secret", proposed);
    }
  }

  /** As a host does when the disk is nearly full. */
  private void setReadOnly(boolean on) {
    TestPostgres.execute(
        "postgres", "ALTER DATABASE " + name + " SET default_transaction_read_only = " + on);
    if (on) {
      TestPostgres.execute(
          "postgres",
          "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '"
              + name
              + "'");
    }
  }

  private static boolean isHealthy(TestNode node) {
    return failureOf(node::status) == null;
  }

  private static String failureOf(Runnable work) {
    try {
      work.run();
      return null;
    } catch (Failure failure) {
      return failure.code();
    }
  }
}
