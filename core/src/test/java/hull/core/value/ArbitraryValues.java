package hull.core.value;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Values drawn from a small pool of awkward cases, so that near-equal pairs are common. */
public final class ArbitraryValues {
  private ArbitraryValues() {}

  public static Arbitrary<Value> any() {
    return nested(2);
  }

  private static Arbitrary<Value> nested(int depth) {
    if (depth == 0) {
      return scalars();
    }
    Arbitrary<Value> inner = nested(depth - 1);
    return Arbitraries.oneOf(
        scalars(),
        inner.list().ofMaxSize(3).map(Value::of),
        Arbitraries.maps(Arbitraries.of("", "a", "ab", "b"), inner).ofMaxSize(2).map(Value::of));
  }

  private static Arbitrary<Value> scalars() {
    Arbitrary<String> strings =
        Arbitraries.of("\0", "\1", "a", "\"", "é", "\uffff", "😀")
            .list()
            .ofMaxSize(3)
            .map(parts -> String.join("", parts));
    Arbitrary<Double> floats =
        Arbitraries.of(
            Double.longBitsToDouble(0xFFF8_0000_0000_0000L),
            Double.NEGATIVE_INFINITY,
            -1.5,
            -0.0,
            0.0,
            Double.MIN_VALUE,
            1.0,
            1_797_000_000_000.123,
            1e15,
            1e300,
            Double.POSITIVE_INFINITY,
            Double.NaN);
    return Arbitraries.<Object>oneOf(
            Arbitraries.just(Value.NULL),
            Arbitraries.of(Long.MIN_VALUE, -1L, 0L, 1L, 255L, 256L, Long.MAX_VALUE),
            floats,
            Arbitraries.doubles(),
            Arbitraries.of(true, false),
            strings,
            Arbitraries.of((byte) 0, (byte) 1, (byte) 0xFF).array(byte[].class).ofMaxSize(3))
        .map(Value::of);
  }
}
