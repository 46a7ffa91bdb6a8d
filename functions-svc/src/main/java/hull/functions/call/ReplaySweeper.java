package hull.functions.call;

import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import hull.core.transaction.Database;
import hull.core.transaction.Transaction;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Keeps {@link Replay} records in proportion to the number of clients, not of mutations: past the
 * window only each session's last few remain, which are the ones that a laptop resends on waking.
 * One thread sweeps at a time in a process, and several processes may sweep at once.
 */
public final class ReplaySweeper {
  static final int KEPT_PER_SESSION = 32;
  static final Duration LIFETIME = Duration.ofDays(14);

  private static final int BATCH = 256;

  private final Database database;
  private final Duration window;
  private KeyRange unvisited = KeyRange.ALL;

  public ReplaySweeper(Database database, Duration window) {
    this.database = database;
    this.window = window;
  }

  /** It blocks. */
  public void sweep(long nowMillis) {
    KeyRange expired = KeyRange.ALL.endingAt(timeKey(nowMillis - LIFETIME.toMillis()));
    boolean more = true;
    while (more) {
      more = database.writeBlocking("replay sweeper", each -> deleteBatch(each, expired));
    }
    long cutoff = nowMillis - window.toMillis();
    List<Obj> aged;
    do {
      KeyRange range = unvisited.endingAt(timeKey(cutoff));
      aged = database.begin().scan(Replay.TABLE.byCreationTime(), range).take(BATCH);
      Set<KeyRange> sessions = new HashSet<>();
      for (Obj record : aged) {
        KeyRange session = Replay.sessionOf(record.string("_id"));
        more = sessions.add(session);
        while (more) {
          more = database.writeBlocking("replay sweeper", each -> trim(each, session, cutoff));
        }
        unvisited = unvisited.after(Replay.TABLE.byCreationTime().keyOf(record), false);
      }
    } while (aged.size() == BATCH);
  }

  /** Whether more may be left. */
  private static boolean deleteBatch(Transaction transaction, KeyRange expired) {
    List<Obj> records = transaction.scan(Replay.TABLE.byCreationTime(), expired).take(BATCH);
    records.forEach(record -> transaction.delete(Replay.TABLE, record.string("_id")));
    return records.size() == BATCH;
  }

  /** Deletes some of a session's oldest records, and says whether more may be left. */
  private static boolean trim(Transaction transaction, KeyRange session, long cutoff) {
    // Read aside, or the session's next mutation would conflict with the sweep.
    List<Obj> oldest =
        transaction.detached().scan(Replay.TABLE.byId(), session).take(BATCH + KEPT_PER_SESSION);
    int count = 0;
    while (count < oldest.size() - KEPT_PER_SESSION
        && oldest.get(count).number("_creationTime") < cutoff) {
      transaction.delete(Replay.TABLE, oldest.get(count++).string("_id"));
    }
    if (count > 0) {
      Obj survivor = oldest.get(count);
      transaction.put(
          Replay.TABLE, survivor.string("_id"), survivor.with(Replay.FORGOT_EARLIER, true));
    }
    return count == BATCH;
  }

  private static IndexKey timeKey(long millis) {
    return IndexKey.of(List.of(new Value.Float64((double) millis)));
  }
}
