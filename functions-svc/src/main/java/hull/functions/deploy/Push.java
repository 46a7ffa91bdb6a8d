package hull.functions.deploy;

import hull.core.catalog.SystemTable;
import hull.core.catalog.TableInfo;
import hull.core.failure.Failure;
import hull.core.index.KeyRange;
import hull.core.transaction.Transaction;
import hull.core.value.DocumentId;
import hull.core.value.Obj;
import hull.functions.code.CodeStore;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A push's document. All its progress is here, so any node can take the next step, also after a
 * crash. It lists the code that it needs, and code is freed when no remaining push lists it.
 */
record Push(Obj stored) {
  enum State {
    /** Analysed and stored; nothing live has changed. */
    STARTED,
    /** Its indexes are being built, and documents checked against its schemas. */
    PREPARING,
    /** Existing documents match its schemas. */
    CHECKED,
    /** A document does not. */
    REFUSED,
    LIVE,
    REPLACED
  }

  private static final TableInfo TABLE = SystemTable.PUSHES.info();
  private static final int MAX_KEPT = 12;
  private static final Duration LIFETIME = Duration.ofHours(1);

  /** {@code compressed} holds at least the code that is not stored yet. */
  static String create(
      Transaction transaction, String planHash, Set<String> code, Map<String, byte[]> compressed) {
    Set<String> stored = storedCode(transaction);
    for (String hash : code) {
      if (!stored.contains(hash)) {
        byte[] contents = compressed.get(hash);
        if (contents == null) {
          throw raceDetected();
        }
        CodeStore.write(transaction, hash, contents);
      }
    }
    String id =
        transaction.insert(
            TABLE,
            Obj.of("state", State.STARTED.name(), "plan", planHash, "code", code)
                .with("touchedAt", transaction.nowMillis()));
    expire(transaction);
    return id;
  }

  static @Nullable Push find(Transaction transaction, String id) {
    Obj stored = DocumentId.parse(id) == null ? null : transaction.getValue(TABLE, id);
    return stored == null ? null : new Push(stored);
  }

  static Push require(Transaction transaction, String id) {
    Push push = find(transaction, id);
    if (push == null) {
      throw raceDetected();
    }
    return push;
  }

  /** Newest first. */
  static List<Push> all(Transaction transaction) {
    return transaction
        .scan(TABLE.byCreationTime(), KeyRange.ALL, true)
        .take(Integer.MAX_VALUE)
        .stream()
        .map(Push::new)
        .toList();
  }

  static Set<String> storedCode(Transaction transaction) {
    Set<String> hashes = new HashSet<>();
    all(transaction).forEach(push -> hashes.addAll(push.stored.strings("code")));
    return hashes;
  }

  /** Rolls back pushes that were abandoned, and frees the code that only old ones need. */
  static void expire(Transaction transaction) {
    Set<String> released = new HashSet<>();
    int kept = 0;
    for (Push push : all(transaction)) {
      boolean recent = push.idleMillis(transaction) < LIFETIME.toMillis();
      if (push.state() != State.LIVE && !(recent && (push.isUnderWay() || ++kept <= MAX_KEPT))) {
        if (push.isUnderWay()) {
          new Preparation(transaction).rollBack();
        }
        released.addAll(push.stored.strings("code"));
        transaction.delete(TABLE, push.id());
      }
    }
    released.removeAll(storedCode(transaction));
    released.forEach(hash -> CodeStore.delete(transaction, hash));
  }

  /** The CLI answers this code by pushing again. */
  static Failure raceDetected() {
    return Failure.badRequest(
        "RaceDetected", "The deployment changed while this push was in progress. Push again.");
  }

  String id() {
    return stored.string("_id");
  }

  State state() {
    return State.valueOf(stored.string("state"));
  }

  /** At most one push is: the pending schemas and the indexes that are not live are its. */
  boolean isUnderWay() {
    return state() == State.PREPARING || state() == State.CHECKED;
  }

  long idleMillis(Transaction transaction) {
    return transaction.nowMillis() - stored.int64("touchedAt");
  }

  Plan plan(Transaction transaction) {
    return Plan.parse(CodeStore.read(transaction.detached(), stored.string("plan")));
  }

  /** Sets the state and these other fields. */
  void update(Transaction transaction, State state, @Nullable Object... namesAndValues) {
    transaction.put(
        TABLE,
        id(),
        stored
            .with(namesAndValues)
            .with("state", state.name(), "touchedAt", transaction.nowMillis()));
  }
}
