package hull.core.index;

import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.ValueOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/**
 * The order-preserving encoding of values, which is part of the stored format.
 *
 * <p>Each value is a tag, in the order of the types, and a body. Strings, bytes, arrays and objects
 * end in 0x00, which is below every tag, so a prefix sorts first. A zero inside a string is written
 * 0x00 0xFF; no tag is 0xFF, so that sorts after the end of the shorter string whatever follows.
 */
final class KeyEncoder {
  private static final int END = 0;
  private static final int ABSENT = 1;
  private static final int NULL = 2;
  private static final int INT64 = 3;
  private static final int FLOAT64 = 4;
  private static final int FALSE = 5;
  private static final int TRUE = 6;
  private static final int STRING = 7;
  private static final int BYTES = 8;
  private static final int ARRAY = 9;
  private static final int OBJECT = 10;

  private byte[] buffer = new byte[64];
  private int length;

  private KeyEncoder() {}

  static byte[] encode(List<Value> values) {
    KeyEncoder encoder = new KeyEncoder();
    values.forEach(encoder::value);
    return Arrays.copyOf(encoder.buffer, encoder.length);
  }

  private void value(Value value) {
    if (value instanceof Value.Str text) {
      string(text.value());
    } else if (value instanceof Value.Float64 number) {
      signed(FLOAT64, ValueOrder.sortableBits(number.value()));
    } else if (value instanceof Value.Int64 integer) {
      signed(INT64, integer.value());
    } else if (value instanceof Value.Bool flag) {
      put(flag.value() ? TRUE : FALSE);
    } else if (value instanceof Value.Bytes bytes) {
      escaped(BYTES, bytes.value());
    } else if (value instanceof Value.Arr array) {
      put(ARRAY);
      array.items().forEach(this::value);
      put(END);
    } else if (value instanceof Obj object) {
      put(OBJECT);
      object.fields().forEach(this::field);
      put(END);
    } else if (value == Value.COMMIT_TS) {
      signed(INT64, Long.MAX_VALUE);
    } else {
      put(value == Value.NULL ? NULL : ABSENT);
    }
  }

  private void field(String name, Value value) {
    string(name);
    value(value);
  }

  private void string(String text) {
    escaped(STRING, text.getBytes(StandardCharsets.UTF_8));
  }

  private void signed(int tag, long number) {
    put(tag);
    long unsigned = number ^ Long.MIN_VALUE;
    for (int shift = 56; shift >= 0; shift -= 8) {
      put((int) (unsigned >>> shift));
    }
  }

  private void escaped(int tag, byte[] bytes) {
    put(tag);
    for (byte next : bytes) {
      put(next);
      if (next == 0) {
        put(0xFF);
      }
    }
    put(END);
  }

  private void put(int next) {
    if (length == buffer.length) {
      buffer = Arrays.copyOf(buffer, length * 2);
    }
    buffer[length++] = (byte) next;
  }
}
