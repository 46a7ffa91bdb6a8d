package hull.functions.database;

import hull.core.index.IndexKey;
import hull.core.instance.Hashes;
import hull.core.instance.Sealer;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import hull.functions.sandbox.FunctionError;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The pagination cursors of one query: each a sealed fingerprint of the query, and a position. */
final class Cursors {
  /** The position past the last row, in either direction. No row has the empty key. */
  static final IndexKey END = IndexKey.MIN;

  private static final int FINGERPRINT_BYTES = 8;

  private final Sealer sealer;
  private final byte[] fingerprint;

  Cursors(Sealer sealer, String queryIdentity) {
    this.sealer = sealer;
    this.fingerprint = Arrays.copyOf(Hashes.sha256(queryIdentity), FINGERPRINT_BYTES);
  }

  String encode(IndexKey position) {
    ByteBuffer contents = ByteBuffer.allocate(FINGERPRINT_BYTES + position.bytes().length);
    return sealer.seal(contents.put(fingerprint).put(position.bytes()).array());
  }

  IndexKey decode(String cursor) {
    byte[] contents = sealer.open(cursor);
    if (contents == null) {
      throw invalid("it is not one that this deployment gave out");
    }
    if (!Arrays.equals(contents, 0, FINGERPRINT_BYTES, fingerprint, 0, FINGERPRINT_BYTES)) {
      throw invalid("it looks like this cursor is from a different query");
    }
    return new IndexKey(Arrays.copyOfRange(contents, FINGERPRINT_BYTES, contents.length));
  }

  // Clients look for the text or the data, and only the data survives redaction.
  static FunctionError invalid(String cause) {
    return new FunctionError(
        "InvalidCursor: Tried to run a query starting from a cursor, but " + cause + ".",
        JsonOutput.bytes(Obj.of("isConvexSystemError", true, "paginationError", "InvalidCursor")));
  }
}
