package hull.core.search;

import java.lang.Character.UnicodeScript;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * Splits text into lowercase runs of letters and digits.
 *
 * <p>A run is a word, or else <em>unspaced</em>: a stretch of a script that does not set its words
 * apart. A word is found anywhere inside an unspaced run, so what an index holds depends on no
 * dictionary. A change to these rules must change the format of text indexes.
 */
public final class Tokenizer {
  /** In characters. Longer words are left out. */
  public static final int MAX_WORD_LENGTH = 32;

  /** Korean has spaces, but attaches its particles to the word before them. */
  private static final Set<UnicodeScript> UNSPACED =
      EnumSet.of(
          UnicodeScript.HAN,
          UnicodeScript.HIRAGANA,
          UnicodeScript.KATAKANA,
          UnicodeScript.HANGUL,
          UnicodeScript.THAI,
          UnicodeScript.LAO,
          UnicodeScript.KHMER,
          UnicodeScript.MYANMAR);

  private static final int FIRST_UNSPACED = 0x0E00;

  /** Unicode gives the kana's mark of a long vowel no script. */
  private static final int LONG_VOWEL = 0x30FC;

  private enum Kind {
    SEPARATOR,
    MARK,
    SPACED,
    UNSPACED
  }

  private Tokenizer() {}

  public static List<String> runs(String text) {
    String normal = Normalizer.normalize(withUsualWidths(text), Normalizer.Form.NFC);
    List<String> runs = new ArrayList<>();
    StringBuilder run = new StringBuilder();
    Kind current = Kind.SEPARATOR;
    for (int i = 0; i < normal.length(); ) {
      int character = normal.codePointAt(i);
      i += Character.charCount(character);
      Kind kind = kindOf(character);
      if (kind != current && kind != Kind.MARK) {
        finish(run, current, runs);
        current = kind;
      }
      if (current == Kind.SPACED || kind == Kind.UNSPACED) {
        run.appendCodePoint(character == 'ς' ? 'σ' : Character.toLowerCase(character));
      }
    }
    finish(run, current, runs);
    return runs;
  }

  /** Of a run, or of any part of an unspaced one. */
  public static boolean isUnspaced(String run) {
    return kindOf(run.codePointAt(0)) == Kind.UNSPACED;
  }

  /** What a run adds to the length of its text. */
  public static int length(String run) {
    return isUnspaced(run) ? run.codePointCount(0, run.length()) : 1;
  }

  private static void finish(StringBuilder run, Kind kind, List<String> runs) {
    if (!run.isEmpty()
        && (kind == Kind.UNSPACED || run.codePointCount(0, run.length()) <= MAX_WORD_LENGTH)) {
      runs.add(run.toString());
    }
    run.setLength(0);
  }

  private static Kind kindOf(int character) {
    int type = Character.getType(character);
    boolean mark = type == Character.NON_SPACING_MARK || type == Character.COMBINING_SPACING_MARK;
    if (!mark && !Character.isAlphabetic(character)) {
      return Character.isDigit(character) ? Kind.SPACED : Kind.SEPARATOR;
    } else if (character >= FIRST_UNSPACED
        && (character == LONG_VOWEL || UNSPACED.contains(UnicodeScript.of(character)))) {
      return Kind.UNSPACED;
    }
    return mark ? Kind.MARK : Kind.SPACED;
  }

  /** Folds full-width Latin and half-width kana. NFKC on everything would join "™" to its word. */
  private static String withUsualWidths(String text) {
    StringBuilder folded = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (unit >= 0xFF00 && unit <= 0xFFEF) {
        folded.append(Normalizer.normalize(String.valueOf(unit), Normalizer.Form.NFKC));
      } else {
        folded.append(unit);
      }
    }
    return folded.toString();
  }
}
