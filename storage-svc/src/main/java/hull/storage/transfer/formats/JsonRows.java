package hull.storage.transfer.formats;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import hull.core.failure.Failure;
import hull.core.schema.Validator;
import hull.core.schema.Validator.Simple;
import hull.core.value.JsonInput;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.Values;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads JSON objects, whether they are in one array or follow each other, as JSON Lines do. */
public final class JsonRows implements Rows {
  private static final int MAX_NESTING = 256;
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
          .build();

  /** Where Jackson's messages turn to its own sources and options. */
  private static final String PARSER_TALK =
      "(?s)( \\((start marker at|for \\w+ starting at|not recognized as one)|: enable `).*";

  /** What a snapshot's {@code "uniform"} encoding amounts to: a bare integer is an int64. */
  private static final Expected UNIFORM = new Expected(List.of(Simple.INT64), false);

  private final TextFile file;
  private final BoundedReader text;
  private final JsonParser parser;
  private final Expected type;
  private final boolean uniform;
  private long line;

  private JsonRows(TextFile file, Expected type, boolean uniform) throws IOException {
    this.file = file;
    this.text = file.open();
    this.parser = JSON.createParser(text);
    this.type = type;
    this.uniform = uniform;
  }

  /** Numbers are floats, except where the table's type asks for an int64. */
  public static Rows plain(TextFile file, Validator type) throws IOException {
    return new JsonRows(file, Expected.of(type), false);
  }

  public static Rows uniform(TextFile file) throws IOException {
    return new JsonRows(file, Expected.ANYTHING, true);
  }

  /** For the files whose rows are not all objects. */
  static JsonRows values(TextFile file) throws IOException {
    return new JsonRows(file, Expected.ANYTHING, false);
  }

  /** A CSV cell that holds JSON. */
  static Value cell(String json, Expected type) {
    try (JsonParser parser = JSON.createParser(json)) {
      parser.nextToken();
      Value value = read(parser, type, false);
      if (parser.nextToken() != null) {
        throw new BadField("there is more after the first JSON value.");
      }
      return value;
    } catch (IOException malformed) {
      throw new BadField("the cell is not valid JSON.");
    }
  }

  @Override
  public @Nullable Obj next() throws IOException {
    Value value = nextValue();
    if (value != null && !(value instanceof Obj)) {
      throw file.problem(
          line, "each row must be an object, but this is " + Values.describe(value) + ".");
    }
    return (Obj) value;
  }

  @Nullable Value nextValue() throws IOException {
    text.startRow();
    boolean begun = false;
    try {
      JsonToken token = parser.nextToken();
      if (token == JsonToken.START_ARRAY && line == 0) {
        token = parser.nextToken();
      }
      if (token == JsonToken.END_ARRAY && parser.nextToken() != null) {
        throw file.problem(
            parser.currentTokenLocation().getLineNr(),
            "there is more after the array. A file holds one array of objects, or an object on each line.");
      } else if (token == null || token == JsonToken.END_ARRAY) {
        return null;
      }
      line = parser.currentTokenLocation().getLineNr();
      begun = true;
      return read(parser, type, uniform);
    } catch (BadField bad) {
      throw file.problem(line, bad.describe());
    } catch (JsonProcessingException malformed) {
      int at = parser.currentLocation().getLineNr();
      String field = parser.getParsingContext().getCurrentName();
      throw file.problem(
          begun ? line : at,
          "invalid JSON"
              + (begun && at != line ? " on line " + at : "")
              + (field == null ? "" : " at or after the field `" + Values.shorten(field) + "`")
              + ": "
              + Values.shorten(malformed.getOriginalMessage().replaceAll(PARSER_TALK, "")));
    } catch (IOException unreadable) {
      throw file.explain(unreadable, Math.max(1, line));
    }
  }

  @Override
  public long line() {
    return line;
  }

  @Override
  public void close() throws IOException {
    parser.close();
  }

  private static Value read(JsonParser parser, Expected type, boolean uniform) throws IOException {
    return switch (parser.currentToken()) {
      case START_OBJECT -> readObject(parser, type, uniform);
      case START_ARRAY -> {
        Expected itemType = type.item();
        List<Value> items = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          items.add(read(parser, itemType, uniform));
        }
        yield new Value.Arr(items);
      }
      case VALUE_NUMBER_INT -> wholeNumber(parser.getText(), uniform ? UNIFORM : type);
      case VALUE_NUMBER_FLOAT -> {
        if (Double.isInfinite(parser.getDoubleValue())) {
          throw new BadField(parser.getText() + " is too large for a number.");
        }
        yield new Value.Float64(parser.getDoubleValue());
      }
      default -> JsonInput.read(parser);
    };
  }

  private static Value wholeNumber(String digits, Expected type) {
    if (type.allows(Simple.INT64) && !(type.allows(Simple.FLOAT64) && Numbers.fitsFloat(digits))) {
      Long integer = Numbers.int64(digits);
      if (integer == null) {
        throw new BadField(digits + " does not fit an int64.");
      }
      return new Value.Int64(integer);
    } else if (!Numbers.fitsFloat(digits)) {
      throw new BadField(
          digits
              + " would lose digits as a number. Quote it, or make the field v.int64() in the schema.");
    }
    return new Value.Float64(Double.parseDouble(digits));
  }

  private static Value readObject(JsonParser parser, Expected type, boolean uniform)
      throws IOException {
    TreeMap<String, Value> fields = new TreeMap<>();
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      parser.nextToken();
      try {
        fields.put(name, read(parser, type.field(name), uniform));
      } catch (BadField bad) {
        throw bad.under(name);
      }
    }
    Obj object = new Obj(fields);
    if (fields.size() != 1
        || !List.of("$bytes", "$float", "$integer").contains(fields.firstKey())) {
      return object;
    }
    try {
      return JsonInput.parse(JsonOutput.bytes(object));
    } catch (Failure malformed) {
      throw new BadField(malformed.getMessage());
    }
  }
}
