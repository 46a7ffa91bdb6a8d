package hull.core.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.failure.Failure;
import java.util.List;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class JsonTest {
  @Provide
  Arbitrary<Value> values() {
    return ArbitraryValues.any();
  }

  @Property(seed = "3", tries = 2000)
  void readsBackWhatItWrites(@ForAll("values") Value value) {
    assertThat(ValueOrder.compare(JsonInput.parse(JsonOutput.bytes(value)), value)).isZero();
  }

  @Example
  void spellsEachFormat() {
    Value value = Value.of(List.of(1L, 2.0, -0.0, Double.NaN, new byte[] {1}, 1.7e12 + 0.5));
    assertThat(JsonOutput.text(value))
        .isEqualTo(
            "[{\"$integer\":\"AQAAAAAAAAA=\"},2.0,{\"$float\":\"AAAAAAAAAIA=\"},"
                + "{\"$float\":\"AAAAAAAA+H8=\"},{\"$bytes\":\"AQ==\"},1700000000000.5]");
    assertThat(new String(JsonOutput.bytes(value, JsonOutput.Format.CLEAN), UTF_8))
        .isEqualTo("[\"1\",2.0,-0.0,\"NaN\",\"AQ==\",1700000000000.5]");
    assertThat(new String(JsonOutput.bytes(value, JsonOutput.Format.EXPORT), UTF_8))
        .isEqualTo(
            "[1,2.0,-0.0,{\"$float\":\"AAAAAAAA+H8=\"},{\"$bytes\":\"AQ==\"},1700000000000.5]");
  }

  @Example
  void refusesMalformedInputAsABadRequest() {
    for (String json :
        List.of(
            "", "{", "1 2", "{\"$integer\":\"AQ==\"}", "{\"$bytes\":\"?\"}", "[".repeat(9999))) {
      assertThatThrownBy(() -> JsonInput.parse(json))
          .isInstanceOfSatisfying(
              Failure.class, failure -> assertThat(failure.code()).isEqualTo("BadJson"));
    }
  }

  @Example
  void countsSizesAsTheNpmPackageDoes() {
    assertThat(Values.size(Obj.of("ab", List.of(1L, "é😀", true))))
        .isEqualTo(2 + 3 + 2 + 9 + 8 + 1);
  }
}
