package hull.core.value;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Convex's total order of values. */
public final class ValueOrder {
  private ValueOrder() {}

  public static int compare(Value left, Value right) {
    int byType = Integer.compare(rank(left), rank(right));
    if (byType != 0) {
      return byType;
    } else if (left instanceof Value.Float64 a && right instanceof Value.Float64 b) {
      return Long.compare(sortableBits(a.value()), sortableBits(b.value()));
    } else if (left instanceof Value.Bool a && right instanceof Value.Bool b) {
      return Boolean.compare(a.value(), b.value());
    } else if (left instanceof Value.Str a && right instanceof Value.Str b) {
      return compareCodePoints(a.value(), b.value());
    } else if (left instanceof Value.Bytes a && right instanceof Value.Bytes b) {
      return Arrays.compareUnsigned(a.value(), b.value());
    } else if (left instanceof Value.Arr a && right instanceof Value.Arr b) {
      return compareLists(a.items(), b.items());
    } else if (left instanceof Obj a && right instanceof Obj b) {
      return compareLists(namesAndValues(a), namesAndValues(b));
    }
    return Long.compare(integerOf(left), integerOf(right));
  }

  /** Bits whose signed order is IEEE 754's total order, which puts a negative NaN first. */
  public static long sortableBits(double number) {
    long bits = Double.doubleToRawLongBits(number);
    return bits < 0 ? bits ^ Long.MAX_VALUE : bits;
  }

  private static int rank(Value value) {
    if (value == Value.ABSENT) {
      return 0;
    } else if (value == Value.NULL) {
      return 1;
    } else if (value == Value.COMMIT_TS || value instanceof Value.Int64) {
      return 2;
    } else if (value instanceof Value.Float64) {
      return 3;
    } else if (value instanceof Value.Bool) {
      return 4;
    } else if (value instanceof Value.Str) {
      return 5;
    } else if (value instanceof Value.Bytes) {
      return 6;
    }
    return value instanceof Value.Arr ? 7 : 8;
  }

  private static long integerOf(Value value) {
    return value instanceof Value.Int64 integer ? integer.value() : Long.MAX_VALUE;
  }

  // Code point order is UTF-8 byte order; String.compareTo differs above U+FFFF.
  private static int compareCodePoints(String left, String right) {
    int at = 0;
    while (at < left.length() && at < right.length()) {
      int point = left.codePointAt(at);
      int difference = Integer.compare(point, right.codePointAt(at));
      if (difference != 0) {
        return difference;
      }
      at += Character.charCount(point);
    }
    return Integer.compare(left.length(), right.length());
  }

  private static int compareLists(List<Value> left, List<Value> right) {
    for (int i = 0; i < left.size() && i < right.size(); i++) {
      int difference = compare(left.get(i), right.get(i));
      if (difference != 0) {
        return difference;
      }
    }
    return Integer.compare(left.size(), right.size());
  }

  private static List<Value> namesAndValues(Obj object) {
    List<Value> flat = new ArrayList<>();
    object
        .fields()
        .forEach(
            (name, value) -> {
              flat.add(new Value.Str(name));
              flat.add(value);
            });
    return flat;
  }
}
