package hull.storage;

import static hull.core.transaction.Blocking.await;
import static hull.storage.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.catalog.TableInfo;
import hull.core.config.Settings;
import hull.core.failure.Failure;
import hull.core.storage.Commit;
import hull.core.storage.CommitOutcome;
import hull.core.storage.CommitRequest;
import hull.core.value.Obj;
import hull.storage.commit.CommitRouter;
import hull.storage.log.LogEntry;
import hull.storage.persistence.Changes;
import hull.storage.persistence.Lease;
import hull.storage.persistence.Persistence;
import hull.storage.persistence.PostgresAddress;
import hull.storage.persistence.PostgresPersistence;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** Several storage nodes on one PostgreSQL database. */
class SharedDatabaseTest extends PostgresFixture {
  @Test
  void eachNodeReadsWhatAnotherAcknowledged() {
    List<TestNode> nodes = List.of(start(), start());
    TableInfo table = nodes.get(1).table("items");
    String id = nodes.get(1).insert(table, Obj.of("n", -1));
    for (int n = 0; n < 20; n++) {
      Obj fields = Obj.of("n", n);
      nodes.get(n % 2).change(transaction -> transaction.put(table, id, fields));
      for (TestNode reader : nodes) {
        assertThat(reader.database.begin().getValue(table, id).number("n")).isEqualTo(n);
        assertThat(reader.all(table.byCreationTime()).get(0).number("n")).isEqualTo(n);
      }
    }
    assertThat(nodes).filteredOn(node -> node.status().committer()).hasSize(1);
  }

  @Test
  void randomHistoriesMatchTheModelOnANodeThatForwards() {
    TestNode committer = start();
    TestNode follower = start("HULL_STORAGE_CACHE_BYTES", "1000000");
    new RandomHistory(follower, 4).run(100);
    assertThat(committer.meters.counter("hull.storage.commits").count()).isPositive();
  }

  @Test
  void aHandOverUnderLoadLosesAndDoublesNothing() {
    TestNode first = start();
    TestNode second = start();
    TableInfo table = second.table("items");
    RecordingListener feed = RecordingListener.on(second.feed);
    inParallel(
        5,
        thread -> {
          for (int i = 0; i < 20; i++) {
            if (thread == 0 && i == 5) {
              first.close();
              assertThat(
                      number(
                          "SELECT count(*) FROM hull_lease WHERE expires > now() AND node = '"
                              + first.bus.nodeId()
                              + "'"))
                  .isZero();
            }
            second.insert(table, Obj.EMPTY);
          }
        });
    assertThat(second.status().committer()).isTrue();
    assertThat(second.database.begin().count(table)).isEqualTo(100);
    assertThat(feed.through(second.head())).hasSize(100);
  }

  @Test
  void aCommitWhoseAnswerNeverCameIsSettledByTheSuccessor() {
    TestNode first = start();
    TestNode second = start();
    TableInfo table = second.table("items");
    second.link =
        committer ->
            (request, epoch) ->
                committer
                    .commit(request, epoch)
                    .compose(lost -> Promise.<CommitOutcome>promise().future());
    Future<CommitOutcome> outcome = second.storage.commit(second.requestToInsert(table));
    eventually("the commit is durable", () -> first.database.begin().count(table) == 1);
    long ts = first.head();
    second.link = UnaryOperator.identity();
    first.close();
    assertThat(await(outcome)).isEqualTo(new CommitOutcome.Committed(ts));
    assertThat(second.head()).isEqualTo(ts);
  }

  @Test
  void aDeposedCommitterCannotWriteEvenIfItFrozeInsideATransaction() throws SQLException {
    PostgresAddress address =
        new PostgresAddress(database().get("POSTGRES_URL"), "", Settings.defaults());
    try (Persistence frozen = new PostgresPersistence(address, 1, clock);
        Connection stalled = connect()) {
      long epoch = frozen.lease().acquire("frozen").orElseThrow();
      Lease.Term term = new Lease.Term("frozen", epoch);
      frozen.write(epoch, emptyCommitAfter(frozen.reader().head()));
      stalled
          .createStatement()
          .execute(
              "SET application_name = hull; BEGIN; SELECT hull_extend(%d, %d)"
                  .formatted(epoch, frozen.reader().head()));
      assertThat(frozen.lease().renew(term)).as("a write does not hold up a renewal").isTrue();
      assertThat(frozen.lease().acquire("rival")).isEmpty();

      TestNode successor = start();
      successor.table("items");
      long head = successor.head();
      assertThatThrownBy(() -> frozen.write(epoch, emptyCommitAfter(head)))
          .rootCause()
          .hasMessageContaining("Another node has become the committer");
      assertThatThrownBy(() -> stalled.createStatement().execute("COMMIT"))
          .isInstanceOf(SQLException.class);
      assertThat(frozen.lease().renew(term)).isFalse();
      assertThat(successor.head()).isEqualTo(head);
    }
  }

  @Test
  void aBatchMustExtendTheLogAndFreeingMustKnowIt() {
    PostgresAddress address =
        new PostgresAddress(database().get("POSTGRES_URL"), "", Settings.defaults());
    try (Persistence database = new PostgresPersistence(address, 1, clock)) {
      long epoch = database.lease().acquire("node").orElseThrow();
      long first = database.reader().head();
      database.write(epoch, emptyCommitAfter(first));
      long head = database.reader().head();
      for (long wrong : List.of(first - 5, head + 5)) {
        assertThatThrownBy(() -> database.write(epoch, emptyCommitAfter(wrong)))
            .rootCause()
            .hasMessageContaining("The log does not end where this batch starts");
      }
      assertThatThrownBy(() -> database.trimLog(0, head + 5))
          .rootCause()
          .hasMessageContaining("The log lacks the commit");
      assertThat(number("SELECT count(*) FROM hull_log")).isEqualTo(2);
    }
  }

  private static Changes emptyCommitAfter(long ts) {
    return new Changes(
        new LogEntry(ts, ts, List.of(new Commit(ts + 1, ts, "at " + ts, "test", List.of()))));
  }

  @Test
  void givesUpWhenNoCommitterAnswers() {
    TestNode node = start();
    CommitRequest request = node.requestToInsert(node.table("items"));
    node.link =
        committer ->
            (sent, epoch) -> Future.failedFuture(Failure.unavailable("Cut", "The link is cut."));
    Future<CommitOutcome> outcome = node.storage.commit(request);
    clock.advance(CommitRouter.PATIENCE.plusSeconds(1));
    assertFails(() -> await(outcome), Failure.Kind.UNAVAILABLE, "CommitterUnavailable");
  }
}
