package hull.functions.code;

import hull.core.catalog.SystemTable;
import hull.core.transaction.Transaction;
import hull.core.value.JsonInput;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * Modules, manifests and push plans, each an object stored under the hash of its contents: deflated
 * and cut into documents of moderate size.
 */
public final class CodeStore {
  private static final int PIECE_BYTES = 256 << 10;

  private CodeStore() {}

  /** Apart from {@link #write}, so that a transaction that reruns need not compress again. */
  public static byte[] compress(Obj contents) {
    ByteArrayOutputStream compressed = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(compressed)) {
      out.write(JsonOutput.bytes(contents));
    } catch (IOException unexpected) {
      throw new UncheckedIOException(unexpected);
    }
    return compressed.toByteArray();
  }

  public static void write(Transaction transaction, String hash, byte[] compressed) {
    for (int piece = 0, from = 0; from < compressed.length; piece++, from += PIECE_BYTES) {
      int to = Math.min(from + PIECE_BYTES, compressed.length);
      transaction.put(
          SystemTable.CODE.info(),
          idOf(hash, piece),
          Obj.of("data", Arrays.copyOfRange(compressed, from, to), "more", to < compressed.length));
    }
  }

  public static Obj read(Transaction transaction, String hash) {
    ByteArrayOutputStream compressed = new ByteArrayOutputStream();
    boolean more = true;
    for (int piece = 0; more; piece++) {
      Obj stored = transaction.getValue(SystemTable.CODE.info(), idOf(hash, piece));
      if (stored == null) {
        throw new IllegalStateException("Code " + hash + " is not stored");
      }
      compressed.writeBytes(stored.bytes("data"));
      more = stored.flag("more");
    }
    try (InputStream in =
        new InflaterInputStream(new ByteArrayInputStream(compressed.toByteArray()))) {
      return JsonInput.parseObject(in.readAllBytes());
    } catch (IOException damaged) {
      throw new UncheckedIOException(damaged);
    }
  }

  public static void delete(Transaction transaction, String hash) {
    for (int piece = 0;
        transaction.get(SystemTable.CODE.info(), idOf(hash, piece)) != null;
        piece++) {
      transaction.delete(SystemTable.CODE.info(), idOf(hash, piece));
    }
  }

  private static String idOf(String hash, int piece) {
    return SystemTable.CODE.idFor(hash + "/" + piece);
  }
}
