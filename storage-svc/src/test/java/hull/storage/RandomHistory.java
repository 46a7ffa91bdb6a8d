package hull.storage;

import static org.assertj.core.api.Assertions.assertThat;

import hull.core.catalog.IndexInfo;
import hull.core.catalog.TableInfo;
import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.storage.Commit;
import hull.core.storage.CommitOutcome;
import hull.core.storage.ReadSet;
import hull.core.transaction.IndexCursor;
import hull.core.transaction.Transaction;
import hull.core.value.DocumentId;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.ValueOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Interleaves open transactions at random and holds each read, each verdict and the feed to a model
 * in which a snapshot is a copy of a map and a scan is a sort by {@link ValueOrder}.
 */
final class RandomHistory {
  private static final int OPEN_TRANSACTIONS = 4;
  private static final String LONG = "x".repeat(2500);

  /** Several share more than the part of a key that PostgreSQL indexes. */
  private static final List<Value> VALUES =
      Stream.of(
              Value.ABSENT,
              Value.NULL,
              -1L,
              0.5,
              2,
              true,
              "",
              "a",
              "a\0",
              "x".repeat(2047),
              LONG,
              LONG + "a",
              LONG + "b",
              LONG + "b\0",
              "y",
              List.of(1))
          .map(Value::of)
          .sorted(ValueOrder::compare)
          .toList();

  /** The first rows of those whose value lies from one of {@link #VALUES} to another. */
  private record Query(IndexInfo index, int low, int high, boolean descending, int limit) {
    boolean usesValue() {
      return index.name().equals("by_v");
    }

    KeyRange range() {
      return usesValue()
          ? new KeyRange(
              IndexKey.of(List.of(VALUES.get(low))),
              IndexKey.of(List.of(VALUES.get(high))).afterPrefix())
          : KeyRange.ALL;
    }

    List<Obj> on(Map<String, Obj> documents) {
      Comparator<Obj> order =
          Comparator.comparing(
              document ->
                  Value.of(
                      index.keyFields().stream()
                          .map(
                              field ->
                                  document.has(field) || document.get(field) == Value.NULL
                                      ? List.of(document.get(field))
                                      : List.of())
                          .toList()),
              ValueOrder::compare);
      return documents.values().stream()
          .filter(
              document ->
                  !usesValue()
                      || (VALUES.indexOf(document.get("v")) >= low
                          && VALUES.indexOf(document.get("v")) <= high))
          .sorted(descending ? order.reversed() : order)
          .limit(limit)
          .toList();
    }
  }

  private record Savepoint(int number, Map<String, Obj> documents) {}

  private final class Open {
    final Transaction transaction = node.database.begin();
    final Map<String, Obj> snapshot = new TreeMap<>(committed);

    /** Each read, as a function of what is stored; if one changes, the commit must not pass. */
    final List<Function<Map<String, Obj>, Object>> observations = new ArrayList<>();

    final Deque<Savepoint> savepoints = new ArrayDeque<>();
    Map<String, Obj> view = new TreeMap<>(committed);

    /** The stored documents with this transaction's writes so far on top. */
    UnaryOperator<Map<String, Obj>> ownWrites() {
      Map<String, Obj> now = new TreeMap<>(view);
      return stored -> {
        Map<String, Obj> merged = new TreeMap<>(stored);
        for (String id : ids) {
          if (!Objects.equals(now.get(id), snapshot.get(id))) {
            merged.compute(id, (key, old) -> now.get(id));
          }
        }
        return merged;
      };
    }
  }

  private record Watch(Query query, ReadSet reads, long ts, List<Obj> result) {}

  private final TestNode node;
  private final Random random;
  private final TableInfo table;
  private final List<IndexInfo> indexes;
  private final List<String> ids = new ArrayList<>();
  private final RecordingListener feed;
  private Map<String, Obj> committed = new TreeMap<>();
  private long version;

  int conflicts;
  int invalidations;

  RandomHistory(TestNode node, long seed) {
    this.node = node;
    this.random = new Random(seed);
    this.table = node.table("history" + seed);
    this.indexes = List.of(table.byId(), table.byCreationTime(), node.index(table, "v", true));
    this.feed = RecordingListener.on(node.feed);
    for (int i = 0; i < 24; i++) {
      byte[] bytes = new byte[DocumentId.BYTES];
      random.nextBytes(bytes);
      ids.add(new DocumentId(table.number(), bytes).toString());
    }
  }

  void run(int steps) {
    Open[] open = new Open[OPEN_TRANSACTIONS];
    Arrays.setAll(open, slot -> new Open());
    for (int step = 0; step < steps; step++) {
      // The last slot is chosen least, so its snapshot grows old.
      int slot = Math.min(random.nextInt(open.length), random.nextInt(open.length));
      switch (random.nextInt(12)) {
        case 0, 1, 2 -> scan(open[slot]);
        case 3 -> get(open[slot]);
        case 4 -> count(open[slot]);
        case 5 -> saveOrRollBack(open[slot]);
        case 6, 7, 8 -> write(open[slot]);
        default -> {
          commit(open[slot]);
          open[slot] = new Open();
        }
      }
    }
  }

  private void scan(Open open) {
    Query query = query();
    assertThat(read(open.transaction, query)).as("%s", query).isEqualTo(query.on(open.view));
    UnaryOperator<Map<String, Obj>> own = open.ownWrites();
    open.observations.add(stored -> query.on(own.apply(stored)));
  }

  private void get(Open open) {
    String id = pick(ids);
    assertThat(open.transaction.getValue(table, id)).isEqualTo(open.view.get(id));
    open.observations.add(stored -> stored.get(id));
  }

  private void count(Open open) {
    assertThat(open.transaction.count(table)).isEqualTo(open.view.size());
    open.observations.add(Map::size);
  }

  private void write(Open open) {
    String id = pick(ids);
    if (random.nextInt(4) == 0) {
      open.transaction.delete(table, id);
      open.view.remove(id);
    } else {
      Obj document =
          Obj.of(
              "_id",
              id,
              "_creationTime",
              random.nextInt(4),
              "v",
              pick(VALUES),
              "version",
              ++version);
      open.transaction.put(table, id, document);
      open.view.put(id, document);
    }
    open.observations.add(stored -> stored.get(id));
  }

  private void saveOrRollBack(Open open) {
    if (open.savepoints.isEmpty() || random.nextBoolean()) {
      open.savepoints.push(new Savepoint(open.transaction.savepoint(), new TreeMap<>(open.view)));
    } else {
      Savepoint savepoint = open.savepoints.pop();
      open.transaction.rollBackTo(savepoint.number());
      open.view = savepoint.documents();
    }
  }

  private void commit(Open open) {
    if (!open.transaction.hasWrites()) {
      return;
    }
    List<Watch> watches = Stream.generate(this::watch).limit(3).toList();
    List<Commit> rivals =
        feed.through(node.head()).stream()
            .filter(commit -> commit.ts() > open.transaction.snapshot().ts())
            .toList();
    CommitOutcome outcome = node.commit(open.transaction);
    assertThat(outcome instanceof CommitOutcome.Conflict)
        .isEqualTo(changes(rivals, open.transaction.reads()));
    if (outcome instanceof CommitOutcome.Committed done) {
      open.observations.forEach(
          read -> assertThat(read.apply(committed)).isEqualTo(read.apply(open.snapshot)));
      committed = open.ownWrites().apply(committed);
      List<Commit> heard = feed.through(done.ts());
      watches.forEach(
          watch ->
              checkInvalidation(
                  watch, heard.stream().filter(commit -> commit.ts() > watch.ts()).toList()));
    } else {
      assertThat(outcome).isInstanceOf(CommitOutcome.Conflict.class);
      conflicts++;
    }
  }

  private Watch watch() {
    Query query = query();
    Transaction transaction = node.database.begin();
    List<Obj> result = read(transaction, query);
    assertThat(result).isEqualTo(query.on(committed));
    return new Watch(query, transaction.reads(), transaction.snapshot().ts(), result);
  }

  /**
   * Every write makes a new version, so one commit touches a query's reads just when it changes its
   * result.
   */
  private void checkInvalidation(Watch watch, List<Commit> commits) {
    boolean stale = changes(commits, watch.reads());
    assertThat(stale)
        .as("%s", watch.query())
        .isEqualTo(!watch.query().on(committed).equals(watch.result()));
    invalidations += stale ? 1 : 0;
  }

  private static boolean changes(List<Commit> commits, ReadSet reads) {
    return commits.stream()
        .flatMap(commit -> commit.writes().stream())
        .anyMatch(reads::isChangedBy);
  }

  private List<Obj> read(Transaction transaction, Query query) {
    IndexCursor cursor = transaction.scan(query.index(), query.range(), query.descending());
    List<Obj> rows = new ArrayList<>(cursor.take(1));
    rows.addAll(cursor.take(query.limit() - 1));
    return rows;
  }

  private Query query() {
    int low = random.nextInt(VALUES.size());
    int high = random.nextBoolean() ? low : random.nextInt(low, VALUES.size());
    IndexInfo index = random.nextBoolean() ? indexes.get(2) : pick(indexes);
    return new Query(index, low, high, random.nextBoolean(), pick(List.of(1, 2, 5, 100)));
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
