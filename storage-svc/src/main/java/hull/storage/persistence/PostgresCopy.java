package hull.storage.persistence;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Function;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyIn;

/** New rows for a table in COPY's binary format, which takes half the time of an INSERT. */
record PostgresCopy(String table, byte[] data) {
  /** The signature, no flags and no extension. */
  private static final byte[] HEADER = "PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0".getBytes(ISO_8859_1);

  private static final short END = -1;

  static PostgresCopy ofDocuments(List<Changes.DocumentRow> rows) {
    return of(
        "hull_documents",
        rows,
        row -> List.of(int8(row.table()), row.idKey().bytes(), int4(row.size()), row.json()));
  }

  static PostgresCopy ofEntries(List<Changes.EntryRow> rows) {
    return of(
        "hull_index_entries",
        rows,
        row ->
            List.of(
                int8(row.index()),
                PostgresSchema.prefix(row.key()),
                row.idKey().bytes(),
                PostgresSchema.rest(row.key())));
  }

  void sendTo(Connection connection) throws SQLException {
    CopyIn copy =
        connection
            .unwrap(PGConnection.class)
            .getCopyAPI()
            .copyIn("COPY " + table + " FROM STDIN BINARY");
    copy.writeToCopy(data, 0, data.length);
    copy.endCopy();
  }

  private static <T> PostgresCopy of(
      String table, List<T> rows, Function<T, List<byte[]>> columns) {
    List<List<byte[]>> tuples = rows.stream().map(columns).toList();
    int size = HEADER.length + Short.BYTES * (tuples.size() + 1);
    for (List<byte[]> tuple : tuples) {
      for (byte[] field : tuple) {
        size += Integer.BYTES + field.length;
      }
    }
    ByteBuffer data = ByteBuffer.allocate(size).put(HEADER);
    for (List<byte[]> tuple : tuples) {
      data.putShort((short) tuple.size());
      tuple.forEach(field -> data.putInt(field.length).put(field));
    }
    return new PostgresCopy(table, data.putShort(END).array());
  }

  private static byte[] int8(long number) {
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }

  private static byte[] int4(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }
}
