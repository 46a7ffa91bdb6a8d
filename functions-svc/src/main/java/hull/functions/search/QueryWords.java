package hull.functions.search;

import com.ibm.icu.text.BreakIterator;
import com.ibm.icu.util.ULocale;
import hull.core.search.Tokenizer;
import java.util.ArrayList;
import java.util.List;

/**
 * Splits what a user searches for into words. Only here is a dictionary needed, to tell where the
 * words of an unspaced run end; it is loaded by the first such search.
 */
final class QueryWords {
  private QueryWords() {}

  /** The first {@code limit} words, with any repeats. */
  static List<String> of(String text, int limit) {
    List<String> words = new ArrayList<>();
    for (String run : Tokenizer.runs(text)) {
      if (words.size() >= limit) {
        break;
      } else if (Tokenizer.isUnspaced(run)) {
        split(shortened(run, (long) limit * Tokenizer.MAX_WORD_LENGTH), words);
      } else {
        words.add(run);
      }
    }
    return words.subList(0, Math.min(words.size(), limit));
  }

  private static void split(String run, List<String> words) {
    BreakIterator breaks = BreakIterator.getWordInstance(ULocale.ROOT);
    breaks.setText(run);
    int start = breaks.first();
    for (int end = breaks.next(); end != BreakIterator.DONE; end = breaks.next()) {
      words.add(shortened(run.substring(start, end), Tokenizer.MAX_WORD_LENGTH));
      start = end;
    }
  }

  private static String shortened(String text, long characters) {
    int[] kept = text.codePoints().limit(characters).toArray();
    return new String(kept, 0, kept.length);
  }
}
