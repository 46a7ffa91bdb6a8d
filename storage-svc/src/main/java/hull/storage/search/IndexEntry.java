package hull.storage.search;

import hull.core.index.IndexKey;
import hull.core.instance.Hashes;
import hull.core.schema.IndexSpec;
import hull.core.search.Equality;
import hull.core.search.Tokenizer;
import hull.core.value.Document;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.apache.lucene.document.BinaryDocValuesField;
import org.apache.lucene.document.DoubleDocValuesField;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.util.BytesRef;
import org.jspecify.annotations.Nullable;

/** What an index holds of one document. The names and contents of its fields are stored format. */
final class IndexEntry {
  /** A term to delete by, and a value to read back. */
  static final String ID = "id";

  /** The id, a space, and a hash of all that the entry is made from. */
  static final String VERSION = "version";

  static final String FILTER = "filter";
  static final String TEXT = "text";
  static final String LENGTH = "length";
  static final String CREATED = "created";
  static final String VECTOR = "vector";

  private static final int HASH_BYTES = 16;

  private final Obj document;
  private final Value content;
  private final List<String> filterFields;
  private final String version;

  private IndexEntry(Obj document, Value content, List<String> filterFields) {
    this.document = document;
    this.content = content;
    this.filterFields = filterFields;
    List<Value> parts = new ArrayList<>(List.of(content, document.get("_creationTime")));
    filterFields.forEach(field -> parts.add(document.at(field)));
    this.version =
        document.string("_id") + " " + HexFormat.of().formatHex(hash(IndexKey.of(parts)));
  }

  /** Null if there is no document, or its field holds no text or no vector of the right kind. */
  static @Nullable IndexEntry of(IndexSpec spec, @Nullable Document stored) {
    if (stored == null) {
      return null;
    }
    Obj document = stored.value();
    if (spec instanceof IndexSpec.Text text) {
      Value content = document.at(text.searchField());
      return content instanceof Value.Str
          ? new IndexEntry(document, content, text.filterFields())
          : null;
    }
    IndexSpec.Vector vector = (IndexSpec.Vector) spec;
    Value content = document.at(vector.vectorField());
    return Vectors.isVector(content, vector.dimensions())
        ? new IndexEntry(document, content, vector.filterFields())
        : null;
  }

  static String idOf(String version) {
    return version.substring(0, version.indexOf(' '));
  }

  /** A hash, since a filter field may hold far more than a term can. */
  static Term termOf(Equality filter) {
    IndexKey pair =
        IndexKey.of(List.of(Value.of(filter.field()), Value.of(filter.value().bytes())));
    return new Term(FILTER, new BytesRef(hash(pair)));
  }

  String version() {
    return version;
  }

  List<Field> fields() {
    String id = document.string("_id");
    List<Field> fields = new ArrayList<>();
    fields.add(new StringField(ID, id, Field.Store.NO));
    fields.add(new BinaryDocValuesField(ID, new BytesRef(id)));
    fields.add(new StringField(VERSION, version, Field.Store.NO));
    for (String name : filterFields) {
      BytesRef term = termOf(Equality.of(name, document.at(name))).bytes();
      fields.add(new StringField(FILTER, term, Field.Store.NO));
    }
    if (content instanceof Value.Str text) {
      List<String> runs = Tokenizer.runs(text.value());
      fields.add(TextTerms.field(runs));
      fields.add(
          new NumericDocValuesField(LENGTH, runs.stream().mapToInt(Tokenizer::length).sum()));
      fields.add(new DoubleDocValuesField(CREATED, document.number("_creationTime")));
    } else {
      fields.add(
          new KnnFloatVectorField(
              VECTOR, Vectors.unit(content), VectorSimilarityFunction.DOT_PRODUCT));
    }
    return fields;
  }

  private static byte[] hash(IndexKey key) {
    return Arrays.copyOf(Hashes.newSha256().digest(key.bytes()), HASH_BYTES);
  }
}
