package hull.storage.persistence;

import hull.storage.log.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/**
 * A whole transaction as one round trip: the proof that it may extend the log, then a statement for
 * each kind of change. The rows of a bulk load are copied in ahead of it, while no lock is held
 * that another committer would need.
 */
final class PostgresBatch {
  // Deleting by row address leaves the planner no join to get wrong.
  private static final String DELETE_DOCUMENTS =
      """
      DELETE FROM hull_documents WHERE ctid = ANY (ARRAY(
        SELECT (SELECT ctid FROM hull_documents WHERE table_id = u.t AND id_key = u.k)
        FROM unnest(?::bigint[], ?::bytea[]) u (t, k)))""";
  private static final String PUT_DOCUMENTS =
      "INSERT INTO hull_documents SELECT * FROM unnest(?::bigint[], ?::bytea[], ?::integer[], ?::bytea[])"
          + " ON CONFLICT (table_id, id_key) DO UPDATE SET size = excluded.size, json = excluded.json";
  private static final String DELETE_ENTRIES =
      """
      DELETE FROM hull_index_entries WHERE ctid = ANY (ARRAY(
        SELECT (SELECT ctid FROM hull_index_entries WHERE index_id = u.i AND prefix = u.p AND id_key = u.k)
        FROM unnest(?::bigint[], ?::bytea[], ?::bytea[]) u (i, p, k)))""";
  private static final String PUT_ENTRIES =
      "INSERT INTO hull_index_entries SELECT * FROM unnest(?::bigint[], ?::bytea[], ?::bytea[], ?::bytea[])"
          + " ON CONFLICT DO NOTHING";
  private static final String ADD_COUNTS =
      """
      WITH u AS (SELECT * FROM unnest(?::bigint[], ?::bigint[]) u (t, n)),
      earlier AS (
        DELETE FROM hull_count_changes WHERE ctid = ANY (ARRAY(
          SELECT (SELECT ctid FROM hull_count_changes WHERE table_id = u.t ORDER BY ts DESC LIMIT 1)
          FROM u))
        RETURNING table_id, documents)
      INSERT INTO hull_count_changes
      SELECT t, ?, n + coalesce(documents, 0) FROM u LEFT JOIN earlier ON table_id = t""";

  // The least speed that a healthy server is taken to have.
  private static final int ROWS_PER_MILLISECOND = 5;
  private static final int BYTES_PER_MILLISECOND = 4 << 10;

  private final List<PostgresCopy> copies = new ArrayList<>();
  private final StringJoiner statements = new StringJoiner(";");
  private final List<Object> arguments = new ArrayList<>();
  private final Duration work;

  PostgresBatch(long epoch, Changes changes) {
    if (!changes.loadedDocuments.isEmpty()) {
      copies.add(PostgresCopy.ofDocuments(changes.loadedDocuments));
    }
    if (!changes.loadedEntries.isEmpty()) {
      copies.add(PostgresCopy.ofEntries(changes.loadedEntries));
    }
    if (copies.isEmpty()) {
      add("BEGIN");
    }
    add("SELECT hull_extend(?, ?)", epoch, changes.previousTs);
    deleteDocuments(changes.deletedDocuments);
    putDocuments(changes.putDocuments.values());
    deleteEntries(changes.deletedEntries.values());
    putEntries(changes.putEntries.values());
    Changes.LogRow log = changes.log;
    Set<Map.Entry<Long, Long>> counts = changes.countChanges.entrySet();
    if (!counts.isEmpty()) {
      add(
          ADD_COUNTS,
          longs(counts, Map.Entry::getKey),
          longs(counts, Map.Entry::getValue),
          log.ts());
    }
    add(Changes.LogRow.INSERT, log.ts(), log.requestIds(), log.body());
    add("COMMIT");
    work =
        Duration.ofMillis(
            changes.rows() / ROWS_PER_MILLISECOND + log.body().length / BYTES_PER_MILLISECOND);
  }

  void send(PostgresPool pool) {
    pool.updateSlowly(work, copies, statements.toString(), arguments.toArray());
  }

  private void deleteDocuments(Collection<Position> deleted) {
    if (!deleted.isEmpty()) {
      add(
          DELETE_DOCUMENTS,
          longs(deleted, Position::index),
          bytes(deleted, row -> row.key().bytes()));
    }
  }

  private void putDocuments(Collection<Changes.DocumentRow> put) {
    if (!put.isEmpty()) {
      add(
          PUT_DOCUMENTS,
          longs(put, Changes.DocumentRow::table),
          bytes(put, row -> row.idKey().bytes()),
          put.stream().mapToInt(Changes.DocumentRow::size).toArray(),
          bytes(put, Changes.DocumentRow::json));
    }
  }

  private void deleteEntries(Collection<Changes.EntryRow> deleted) {
    if (!deleted.isEmpty()) {
      add(
          DELETE_ENTRIES,
          longs(deleted, Changes.EntryRow::index),
          bytes(deleted, row -> PostgresSchema.prefix(row.key())),
          bytes(deleted, row -> row.idKey().bytes()));
    }
  }

  private void putEntries(Collection<Changes.EntryRow> put) {
    if (!put.isEmpty()) {
      add(
          PUT_ENTRIES,
          longs(put, Changes.EntryRow::index),
          bytes(put, row -> PostgresSchema.prefix(row.key())),
          bytes(put, row -> row.idKey().bytes()),
          bytes(put, row -> PostgresSchema.rest(row.key())));
    }
  }

  private void add(String statement, Object... values) {
    statements.add(statement);
    Collections.addAll(arguments, values);
  }

  private static <T> long[] longs(Collection<T> rows, ToLongFunction<T> column) {
    return rows.stream().mapToLong(column).toArray();
  }

  private static <T> byte[][] bytes(Collection<T> rows, Function<T, byte[]> column) {
    return rows.stream().map(column).toArray(byte[][]::new);
  }
}
