package hull.storage.persistence;

import hull.core.failure.Failure;
import hull.storage.log.Position;
import hull.storage.migration.Migrator;
import hull.storage.threads.StorageThreads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One SQLite file, with one connection that writes and a pool that reads. */
public final class SqlitePersistence implements Persistence {
  public static final String FILE_NAME = "hull.sqlite3";

  private static final Logger LOG = LoggerFactory.getLogger(SqlitePersistence.class);
  private static final int DELETED_ROWS = 500;
  private static final int DELETED_BYTES = 8 << 20;

  // With OR FAIL, SQLite keeps no journal to undo one statement. A failure undoes the transaction.
  private static final String INSERT_DOCUMENTS = "INSERT OR FAIL INTO hull_documents VALUES %s";
  private static final String INSERT_ENTRIES = "INSERT OR IGNORE INTO hull_index_entries VALUES %s";

  /** Format 1, which never changes: migrations make the rest. */
  private static final List<String> SCHEMA =
      List.of(
          "CREATE TABLE hull_documents (table_id INTEGER NOT NULL, id_key BLOB NOT NULL, size INTEGER NOT NULL, json BLOB NOT NULL, UNIQUE (table_id, id_key))",
          "CREATE TABLE hull_index_entries (index_id INTEGER, key BLOB, id_key BLOB NOT NULL, PRIMARY KEY (index_id, key)) WITHOUT ROWID",
          "CREATE TABLE hull_counts (table_id INTEGER PRIMARY KEY, documents INTEGER NOT NULL)",
          "CREATE TABLE hull_log (ts INTEGER PRIMARY KEY, request_ids TEXT NOT NULL, body BLOB NOT NULL)",
          "PRAGMA user_version = 1");

  private final Path file;
  private final SqliteConnection writer;

  /** Fair, so that a run of deletions takes turns with the committer. */
  private final ReentrantLock writing = new ReentrantLock(true);

  private final Deque<SqliteConnection> idleReaders = new ConcurrentLinkedDeque<>();
  private final Semaphore readers;
  private final StoreReader reader = new SqliteReader(this::queryPooled);
  private volatile boolean closed;

  public SqlitePersistence(Path directory, int connections, Clock clock) {
    file = directory.resolve(FILE_NAME).toAbsolutePath();
    readers = new Semaphore(connections);
    try {
      Files.createDirectories(directory);
    } catch (IOException failed) {
      throw new Failure(
          Failure.Kind.UNAVAILABLE, REFUSED, "Cannot create the folder " + directory + ".", failed);
    }
    writer = new SqliteConnection(file);
    try {
      prepare(clock);
    } catch (Failure failure) {
      writer.close();
      throw failure;
    }
  }

  @Override
  public StoreReader reader() {
    return reader;
  }

  @Override
  public RevisionStore revisions() {
    return new SqliteRevisions(this::queryPooled, writer, writing);
  }

  @Override
  public ReadView openView() {
    SqliteConnection connection = openReader();
    connection.execute("BEGIN");
    return new ReadView(new SqliteReader(connection), connection::close);
  }

  @Override
  public @Nullable Lease lease() {
    return null;
  }

  @Override
  public void write(long epoch, Changes changes) {
    writing.lock();
    try {
      writer.inTransaction(() -> apply(changes));
    } finally {
      writing.unlock();
    }
  }

  @Override
  public boolean trimLog(long fromTs, long ts) {
    return deleteSome("hull_log", "ts", "length(body)", "ts >= ?2 AND ts < ?3", fromTs, ts);
  }

  @Override
  public boolean freeIndex(long index, long ts) {
    return deleteSome("hull_index_entries", "key", "length(key)", "index_id = ?2", index);
  }

  @Override
  public boolean freeDocuments(long table, long ts) {
    update("DELETE FROM hull_counts WHERE table_id = ?", table);
    return deleteSome("hull_documents", "id_key", "size", "table_id = ?2", table);
  }

  @Override
  public void close() {
    closed = true;
    closeIdleReaders();
    writing.lock();
    try {
      writer.close();
    } finally {
      writing.unlock();
    }
  }

  /** Changes a setting of the connection that writes, such as the file's greatest size. */
  void setPragma(String pragma) {
    writer.execute("PRAGMA " + pragma);
  }

  private void prepare(Clock clock) {
    Migrator migrator = writer.migrator(clock);
    boolean isNew = migrator.format() == 0;
    // On macOS only fullfsync reaches the disk.
    List.of(
            "journal_mode = WAL",
            "synchronous = FULL",
            "fullfsync = ON",
            "cache_size = -16384",
            "wal_autocheckpoint = 16000",
            "journal_size_limit = 83886080")
        .forEach(this::setPragma);
    writer.inTransaction(
        () -> {
          if (isNew) {
            SCHEMA.forEach(writer::execute);
            append(Changes.LogRow.first(clock));
          }
          migrator.migrate(Migrator.FORMAT, isNew ? LOG::debug : LOG::info);
        });
  }

  private void apply(Changes changes) {
    if (writer.query("SELECT max(ts) FROM hull_log", Sql::firstLong).orElseThrow()
        != changes.previousTs) {
      throw Failure.unavailable(INTERRUPTED, "The log does not end where this batch starts.");
    }
    for (Position row : changes.deletedDocuments) {
      writer.update(
          "DELETE FROM hull_documents WHERE table_id = ? AND id_key = ?",
          row.index(),
          row.key().bytes());
    }
    for (Changes.DocumentRow row : changes.putDocuments.values()) {
      writer.update(
          "INSERT INTO hull_documents VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET size = excluded.size, json = excluded.json",
          documentColumns(row));
    }
    writer.insertAll(INSERT_DOCUMENTS, changes.loadedDocuments, SqlitePersistence::documentColumns);
    for (Changes.EntryRow row : changes.deletedEntries.values()) {
      writer.update(
          "DELETE FROM hull_index_entries WHERE index_id = ? AND key = ?",
          row.index(),
          row.key().bytes());
    }
    writer.insertAll(INSERT_ENTRIES, changes.putEntries.values(), SqlitePersistence::entryColumns);
    writer.insertAll(INSERT_ENTRIES, changes.loadedEntries, SqlitePersistence::entryColumns);
    changes.countChanges.forEach(
        (table, change) ->
            writer.update(
                "INSERT INTO hull_counts VALUES (?, ?) ON CONFLICT DO UPDATE SET documents = documents + excluded.documents",
                table,
                change));
    append(changes.log);
  }

  private static Object[] documentColumns(Changes.DocumentRow row) {
    return new Object[] {row.table(), row.idKey().bytes(), row.size(), row.json()};
  }

  private static Object[] entryColumns(Changes.EntryRow row) {
    return new Object[] {row.index(), row.key().bytes(), row.idKey().bytes()};
  }

  private void append(Changes.LogRow row) {
    writer.update(Changes.LogRow.INSERT, row.ts(), row.requestIds(), row.body());
  }

  /** The condition's parameters are numbered from 2. True if no such row is left. */
  private boolean deleteSome(
      String table, String key, String size, String condition, long... values) {
    Object[] arguments =
        LongStream.concat(LongStream.of(DELETED_ROWS), LongStream.of(values)).boxed().toArray();
    String candidates = " FROM %s WHERE %s ORDER BY %s LIMIT ?1".formatted(table, condition, key);
    long fitting =
        queryPooled(
            "SELECT " + size + candidates,
            rows -> {
              long count = 0;
              for (long bytes = 0; bytes < DELETED_BYTES; bytes += rows.getLong(1), count++) {
                if (!rows.next()) {
                  return (long) DELETED_ROWS;
                }
              }
              return count;
            },
            arguments);
    arguments[0] = fitting;
    String delete = "DELETE FROM %s WHERE %s AND %s IN (SELECT %s%s)";
    return update(delete.formatted(table, condition, key, key, candidates), arguments) < fitting;
  }

  private int update(String statement, Object... arguments) {
    writing.lock();
    try {
      return writer.update(statement, arguments);
    } finally {
      writing.unlock();
    }
  }

  private <T> T queryPooled(String statement, Sql.Parser<T> parser, Object... arguments) {
    if (closed) {
      throw StorageThreads.stopping();
    }
    readers.acquireUninterruptibly();
    SqliteConnection connection = idleReaders.poll();
    try {
      if (connection == null) {
        connection = openReader();
      }
      return connection.query(statement, parser, arguments);
    } finally {
      if (connection != null) {
        // Last in, first out keeps to the connections whose page caches are warm.
        idleReaders.push(connection);
      }
      readers.release();
      if (closed) {
        closeIdleReaders();
      }
    }
  }

  private SqliteConnection openReader() {
    return new SqliteConnection(file, "query_only = ON");
  }

  private void closeIdleReaders() {
    for (SqliteConnection idle = idleReaders.poll(); idle != null; idle = idleReaders.poll()) {
      idle.close();
    }
  }
}
