package hull.core.index;

import static org.assertj.core.api.Assertions.assertThat;

import hull.core.value.ArbitraryValues;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.ValueOrder;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class IndexKeyTest {
  @Provide
  Arbitrary<Value> values() {
    return Arbitraries.oneOf(ArbitraryValues.any(), Arbitraries.of(Value.ABSENT, Value.COMMIT_TS));
  }

  @Example
  void followsTheDocumentedOrder() {
    List<Value> ascending =
        Arrays.<Object>asList(
                Value.ABSENT,
                null,
                Long.MIN_VALUE,
                1L,
                Value.COMMIT_TS,
                Double.longBitsToDouble(0xFFF8_0000_0000_0000L),
                Double.NEGATIVE_INFINITY,
                -0.0,
                0.0,
                Double.POSITIVE_INFINITY,
                Double.NaN,
                false,
                true,
                "",
                "a",
                "a\0",
                "\uffff",
                "😀",
                new byte[0],
                new byte[] {1},
                new byte[] {-1},
                List.of(),
                List.of(1L),
                List.of(1L, 0L),
                List.of(2L),
                Obj.EMPTY,
                Obj.of("a", 2L),
                Obj.of("a", 2L, "b", 1L),
                Obj.of("b", 1L))
            .stream()
            .map(Value::of)
            .toList();
    for (int i = 1; i < ascending.size(); i++) {
      Value lower = ascending.get(i - 1);
      Value higher = ascending.get(i);
      assertThat(ValueOrder.compare(lower, higher)).as("%s < %s", lower, higher).isNegative();
      assertThat(IndexKey.of(List.of(lower))).isLessThan(IndexKey.of(List.of(higher)));
    }
  }

  @Property(seed = "1", tries = 5000, edgeCases = EdgeCasesMode.NONE)
  void keysSortAsTheirValuesDo(
      @ForAll("values") Value first,
      @ForAll("values") Value second,
      @ForAll("values") Value otherFirst,
      @ForAll("values") Value otherSecond) {
    int expected = ValueOrder.compare(first, otherFirst);
    if (expected == 0) {
      expected = ValueOrder.compare(second, otherSecond);
    }
    int actual =
        IndexKey.of(List.of(first, second))
            .compareTo(IndexKey.of(List.of(otherFirst, otherSecond)));
    assertThat(Integer.signum(actual)).isEqualTo(Integer.signum(expected));
  }

  @Property(seed = "2", tries = 5000, edgeCases = EdgeCasesMode.NONE)
  void aPrefixRangeHoldsExactlyTheKeysWithThatValue(
      @ForAll("values") Value wanted, @ForAll("values") Value first, @ForAll("values") Value rest) {
    KeyRange range = KeyRange.startingWith(IndexKey.of(List.of(wanted)));
    assertThat(range.contains(IndexKey.of(List.of(wanted, rest)))).isTrue();
    assertThat(range.contains(IndexKey.of(List.of(first, rest))))
        .isEqualTo(ValueOrder.compare(wanted, first) == 0);
  }
}
