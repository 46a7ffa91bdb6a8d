package hull.core.value;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DocumentIdTest {
  @ParameterizedTest
  @CsvSource({
    "10001, 000102030405060708090a0b0c0d0e0f, j57000820c20a1g7104gm2rc1m70ynr8",
    "540, ffffffffffffffffffffffffffffffff, kg2fzzzzzzzzzzzzzzzzzzzzzzzzz45m",
    "1, 00000000000000000000000000000000, 0400000000000000000000000000248"
  })
  void encodesAsConvexDoes(long table, String hex, String text) {
    assertThat(new DocumentId(table, HexFormat.of().parseHex(hex))).hasToString(text);
    assertThat(DocumentId.parse(text).tableNumber()).isEqualTo(table);
    assertThat(HexFormat.of().formatHex(DocumentId.parse(text).bytes())).isEqualTo(hex);
  }

  @ParameterizedTest
  @ValueSource(longs = {127, 128, 16_383, 16_384, 2_097_152, 268_435_456, 4_294_967_295L})
  void keepsTableNumbersOfEveryLength(long table) {
    assertThat(DocumentId.parse(DocumentId.random(table, 0).toString()).tableNumber())
        .isEqualTo(table);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "J57000820C20A1G7104GM2RC1M70YNR8",
        "j57000820c20a1g7104gm2rc1m70ynr9",
        "j57ooo820c20a1g7104gm2rc1m70ynr8",
        "0400000000000000000000000000249",
        "zzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzz"
      })
  void refusesAnythingElse(String text) {
    assertThat(DocumentId.parse(text)).isNull();
  }
}
