package hull.core.search;

import hull.core.value.Obj;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which documents a text search matches: those that pass every filter, and hold any of the words or
 * a word that starts with the prefix. It is also what a transaction that searched depends on.
 *
 * <p>Its <em>terms</em> are the words and then the prefix, if there is one.
 *
 * @param words distinct, as {@link Tokenizer} gives them
 * @param prefix the last of the words, or null if that is unspaced and so matches anywhere
 */
public record TextQuery(
    long table, String field, List<String> words, @Nullable String prefix, List<Equality> filters) {

  public int termCount() {
    return words.size() + (prefix == null ? 0 : 1);
  }

  public boolean admits(Obj document) {
    return filters.stream().allMatch(filter -> filter.holdsFor(document));
  }

  public boolean occursIn(AnalyzedText text) {
    return (prefix != null && text.hasWordStarting(prefix))
        || words.stream().anyMatch(word -> text.frequency(word) > 0);
  }

  /** How often each term occurs. The prefix counts once at most. */
  public int[] frequenciesIn(AnalyzedText text) {
    int[] frequencies = new int[termCount()];
    for (int i = 0; i < words.size(); i++) {
      frequencies[i] = text.frequency(words.get(i));
    }
    if (prefix != null && text.hasWordStarting(prefix)) {
      frequencies[words.size()] = 1;
    }
    return frequencies;
  }
}
