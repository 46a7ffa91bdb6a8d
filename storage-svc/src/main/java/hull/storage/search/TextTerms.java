package hull.storage.search;

import hull.core.search.Tokenizer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.analysis.tokenattributes.PositionIncrementAttribute;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;

/**
 * Turns runs of text into Lucene's terms. A word is one term. An unspaced run gives each character,
 * and at the same position that character with the next; so a longer word is a phrase of pairs.
 */
final class TextTerms extends TokenStream {
  private static final FieldType TYPE = new FieldType();

  static {
    TYPE.setIndexOptions(IndexOptions.DOCS_AND_FREQS_AND_POSITIONS);
    TYPE.setOmitNorms(true);
    TYPE.freeze();
  }

  private final CharTermAttribute term = addAttribute(CharTermAttribute.class);
  private final PositionIncrementAttribute step = addAttribute(PositionIncrementAttribute.class);
  private final Iterator<String> runs;
  private String run = "";
  private int offset;
  private boolean pairIsNext;

  private TextTerms(List<String> runs) {
    this.runs = runs.iterator();
  }

  static Field field(List<String> runs) {
    return new Field(IndexEntry.TEXT, new TextTerms(runs), TYPE);
  }

  static Query queryFor(String word) {
    int[] characters = word.codePoints().toArray();
    if (!Tokenizer.isUnspaced(word) || characters.length <= 2) {
      return new TermQuery(new Term(IndexEntry.TEXT, word));
    }
    String[] pairs = new String[characters.length - 1];
    Arrays.setAll(pairs, i -> new String(characters, i, 2));
    return new PhraseQuery(IndexEntry.TEXT, pairs);
  }

  @Override
  public boolean incrementToken() {
    clearAttributes();
    if (offset == run.length()) {
      if (!runs.hasNext()) {
        return false;
      }
      run = runs.next();
      offset = 0;
      if (!Tokenizer.isUnspaced(run)) {
        term.append(run);
        offset = run.length();
        return true;
      }
    }
    int next = run.offsetByCodePoints(offset, 1);
    term.append(run, offset, pairIsNext ? run.offsetByCodePoints(next, 1) : next);
    step.setPositionIncrement(pairIsNext ? 0 : 1);
    pairIsNext = !pairIsNext && next < run.length();
    if (!pairIsNext) {
      offset = next;
    }
    return true;
  }
}
