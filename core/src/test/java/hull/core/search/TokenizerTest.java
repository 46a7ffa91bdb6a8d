package hull.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class TokenizerTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '=',
      textBlock =
          """
          Hello, WORLD! e-mail_2 = hello world e mail 2
          Hull™ ❤️ you = hull you
          ΟΔΟΣ οδος = οδοσ οδοσ
          नमस्ते दुनिया = नमस्ते दुनिया
          用iPhone拍照。好 = 用 iphone 拍照 好
          ＡＢＣ１ ﾃﾞｰﾀ = abc1 データ
          น้ำ๑๒แข็ง = น้ำ ๑๒ แข็ง
          학교에서 공부 = 학교에서 공부
          """)
  void splitsIntoRuns(String text, String runs) {
    assertThat(Tokenizer.runs(text)).containsExactly(runs.split(" "));
  }

  @Test
  void composedAndDecomposedLettersAreTheSame() {
    assertThat(Tokenizer.runs("E\u0301cole")).containsExactly("école");
  }

  @Test
  void dropsLongWordsButNotLongUnspacedRuns() {
    String text = "a".repeat(32) + " " + "b".repeat(33) + " " + "字".repeat(100);
    assertThat(Tokenizer.runs(text)).containsExactly("a".repeat(32), "字".repeat(100));
  }
}
