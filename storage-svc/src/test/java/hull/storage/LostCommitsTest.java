package hull.storage;

import static hull.core.transaction.Blocking.await;
import static hull.storage.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import hull.core.catalog.IndexInfo;
import hull.core.catalog.TableInfo;
import hull.core.config.Settings;
import hull.core.failure.Failure;
import hull.core.storage.CommitOutcome;
import hull.core.storage.Storage;
import hull.core.transaction.Transaction;
import hull.core.value.Obj;
import hull.storage.persistence.Persistence;
import hull.storage.persistence.PostgresAddress;
import hull.storage.persistence.PostgresPersistence;
import hull.storage.persistence.RevisionStore;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/**
 * A database that goes back in time under running nodes. Here its tables are put back, which does
 * not even break a connection; the fault test promotes a real standby.
 */
class LostCommitsTest extends PostgresFixture {
  @Test
  void noNodeBuildsOnWhatItCachedFromALostCommit() throws IOException {
    List<TestNode> nodes = List.of(start(), start());
    TableInfo table = nodes.get(0).table("accounts");
    IndexInfo byBalance = nodes.get(0).index(table, "balance", true);
    String a = nodes.get(0).insert(table, Obj.of("balance", 100));
    String b = nodes.get(0).insert(table, Obj.of("balance", 100));
    String c = nodes.get(0).insert(table, Obj.of("balance", 100));
    TestPostgres.save(name);
    nodes.get(0).change(transaction -> transfer(transaction, table, a, b, 50));
    long lost = nodes.get(0).head();
    nodes.forEach(
        node -> assertThat(balances(node, byBalance)).containsExactly(50.0, 100.0, 150.0));
    Transaction open = nodes.get(1).database.begin();
    transfer(open, table, b, c, 10);

    TestPostgres.goBack(name);
    assertThat(nodes.get(1).commit(open)).isEqualTo(new CommitOutcome.Outdated());
    nodes.get(1).change(transaction -> transfer(transaction, table, b, c, 10));

    for (TestNode node : nodes) {
      assertThat(balances(node, byBalance)).containsExactly(90.0, 100.0, 110.0);
      assertThat(node.head()).isGreaterThan(lost);
      assertFails(() -> await(node.storage.at(lost)), Failure.Kind.STALE, Storage.SNAPSHOT_TOO_OLD);
      assertThat(node.meters.get("hull.storage.history.losses").functionCounter().count())
          .isEqualTo(1);
    }
    eventually(
        "the loss is saved",
        () -> directory.resolve("lost-commits/" + lost + ".jsonl").toFile().length() > 0);
    assertThat(nodes.get(0).check().problems()).isEmpty();
    nodes.forEach(TestNode::close);
    assertThat(Files.readAllLines(directory.resolve("lost-commits/" + lost + ".jsonl")))
        .hasSize(2)
        .anySatisfy(line -> assertThat(line).contains(a, "\"balance\":100", "\"balance\":50"));
  }

  @Test
  void aCommitterThatNeverKnewTheLostCommitsRefusesTheirSnapshots() {
    TestNode first = start();
    TableInfo table = first.table("items");
    String id = first.insert(table, Obj.of("n", 0));
    TestPostgres.save(name);
    first.change(transaction -> transaction.put(table, id, Obj.of("n", 1)));
    Transaction open = first.database.begin();
    open.put(table, id, Obj.of("n", 2));
    first.close();

    // The clock stands still, so the successor counts up from the same timestamp.
    TestPostgres.goBack(name);
    execute("UPDATE hull_lease SET expires = '-infinity'");
    TestNode fresh = start();
    fresh.insert(table, Obj.EMPTY);
    clock.advance(Duration.ofSeconds(1));
    fresh.insert(table, Obj.EMPTY);

    long lost = open.snapshot().ts();
    assertThat(fresh.commit(open)).isEqualTo(new CommitOutcome.Outdated());
    assertFails(
        () -> await(fresh.storage.get(lost, table.id(), id)),
        Failure.Kind.STALE,
        Storage.SNAPSHOT_TOO_OLD);
    assertFails(
        () -> await(fresh.storage.commitsAfter(lost, 9)),
        Failure.Kind.STALE,
        Storage.SNAPSHOT_TOO_OLD);
    assertThat(fresh.database.begin().getValue(table, id).number("n")).isZero();
  }

  @Test
  void aListenerStartsAgainAndIsTakenPastWhatItHadSeenWithoutAnyWrite() {
    TestNode node = start();
    TableInfo table = node.table("items");
    long kept = node.head();
    RecordingListener listener = RecordingListener.on(node.feed);
    TestPostgres.save(name);
    node.insert(table, Obj.EMPTY);
    long lost = node.head();
    listener.through(lost);

    TestPostgres.goBack(name);
    assertThat(listener.through(lost + 1))
        .isNotEmpty()
        .allMatch(commit -> commit.writes().isEmpty());
    assertThat(listener.starts).containsExactly(kept, kept);
  }

  @Test
  void theChangeHistoryTakesNoCopyOfALostCommit() {
    start().close();
    TestPostgres.save(name);
    long lost;
    try (TestNode node = start()) {
      node.table("items");
      lost = node.head();
    }
    TestPostgres.goBack(name);
    PostgresAddress address =
        new PostgresAddress(database().get("POSTGRES_URL"), "", Settings.defaults());
    try (Persistence persistence = new PostgresPersistence(address, 1, clock)) {
      RevisionStore history = persistence.revisions();
      RevisionStore.Span kept = history.span();
      RevisionStore.Span copied = new RevisionStore.Span(kept.oldest(), lost, kept.nextPlace());
      assertFails(
          () -> history.append(kept, copied, List.of()),
          Failure.Kind.UNAVAILABLE,
          Persistence.INTERRUPTED);
      assertThat(history.span()).isEqualTo(kept);
    }
  }

  @Test
  void aBackfillWhoseEntriesWereLostIsDoneAgain() {
    TestNode node = start();
    TableInfo table = node.table("items");
    node.insert(table, Obj.of("n", 1));
    // The last chunk is lost just as the index is to be marked ready.
    AtomicBoolean wentBack = new AtomicBoolean();
    node.admits =
        request -> {
          if (request.source().equals("_system/backfill") && !wentBack.getAndSet(true)) {
            execute(
                "DELETE FROM hull_index_entries WHERE index_id = (SELECT max(index_id) FROM hull_index_entries); DELETE FROM hull_log WHERE ts = (SELECT max(ts) FROM hull_log)");
          }
          return true;
        };
    IndexInfo index = node.index(table, "n", false);
    eventually("the index is ready", () -> isReady(node, index));
    assertThat(wentBack).isTrue();
    assertThat(node.all(index)).hasSize(1);
  }

  private static boolean isReady(TestNode node, IndexInfo index) {
    try {
      return node.isReady(index);
    } catch (Failure duringTheLoss) {
      return false;
    }
  }

  private static void transfer(
      Transaction transaction, TableInfo table, String from, String to, int amount) {
    transaction.put(
        table,
        from,
        Obj.of("balance", transaction.getValue(table, from).number("balance") - amount));
    transaction.put(
        table, to, Obj.of("balance", transaction.getValue(table, to).number("balance") + amount));
  }

  private static List<Double> balances(TestNode node, IndexInfo index) {
    return node.all(index).stream().map(account -> account.number("balance")).toList();
  }
}
