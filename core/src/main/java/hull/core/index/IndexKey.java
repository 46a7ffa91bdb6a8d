package hull.core.index;

import hull.core.value.Value;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A position in an index: bytes whose unsigned order is the order of the values they encode. */
public record IndexKey(byte[] bytes) implements Comparable<IndexKey> {
  public static final IndexKey MIN = new IndexKey(new byte[0]);
  public static final IndexKey MAX = MIN.afterPrefix();

  public static IndexKey of(List<Value> values) {
    return new IndexKey(KeyEncoder.encode(values));
  }

  /** A document's key in its table's {@code by_id} index. */
  public static IndexKey ofId(String id) {
    return of(List.of(new Value.Str(id)));
  }

  /** The least key above this one. */
  public IndexKey successor() {
    return new IndexKey(Arrays.copyOf(bytes, bytes.length + 1));
  }

  /** A key above all that start with this one's values, and below all others above it. */
  public IndexKey afterPrefix() {
    byte[] after = Arrays.copyOf(bytes, bytes.length + 1);
    after[bytes.length] = (byte) 0xFF;
    return new IndexKey(after);
  }

  @Override
  public int compareTo(IndexKey other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof IndexKey key && Arrays.equals(bytes, key.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes);
  }
}
