package hull.core.value;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A Convex value. All are immutable; {@link ValueOrder} gives their order. */
public sealed interface Value
    permits Value.Marker,
        Value.Int64,
        Value.Float64,
        Value.Bool,
        Value.Str,
        Value.Bytes,
        Value.Arr,
        Obj {

  Value ABSENT = Marker.ABSENT;
  Value NULL = Marker.NULL;
  Value COMMIT_TS = Marker.COMMIT_TS;

  /** The values that carry nothing. */
  enum Marker implements Value {
    /** A missing field. It is never stored, but filters and index ranges can name it. */
    ABSENT,
    NULL,
    /** Stands for the commit timestamp until there is one. */
    COMMIT_TS
  }

  record Int64(long value) implements Value {}

  record Float64(double value) implements Value {}

  record Bool(boolean value) implements Value {}

  record Str(String value) implements Value {}

  record Bytes(byte[] value) implements Value {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Bytes bytes && Arrays.equals(value, bytes.value);
    }

    @Override
    public int hashCode() {
      return Arrays.hashCode(value);
    }
  }

  record Arr(List<Value> items) implements Value {}

  /** Converts plain Java data: a {@code Long} becomes an int64 and any other number a float64. */
  static Value of(@Nullable Object plain) {
    if (plain == null) {
      return NULL;
    } else if (plain instanceof Value value) {
      return value;
    } else if (plain instanceof String text) {
      return new Str(text);
    } else if (plain instanceof Long integer) {
      return new Int64(integer);
    } else if (plain instanceof Number number) {
      return new Float64(number.doubleValue());
    } else if (plain instanceof Boolean flag) {
      return new Bool(flag);
    } else if (plain instanceof byte[] bytes) {
      return new Bytes(bytes);
    } else if (plain instanceof Collection<?> items) {
      return new Arr(items.stream().map(Value::of).toList());
    } else if (plain instanceof Map<?, ?> map) {
      TreeMap<String, Value> fields = new TreeMap<>();
      map.forEach((name, field) -> fields.put((String) name, of(field)));
      return new Obj(fields);
    }
    throw new IllegalArgumentException("No Convex value for " + plain.getClass());
  }
}
