package hull.storage.transfer.formats;

import hull.core.value.JsonInput;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.Values;
import java.io.IOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a table of a snapshot as its {@code generated_schema.jsonl} says. An older one gives a
 * type, and then a line for each document whose strings that type leaves ambiguous.
 */
public final class SnapshotRows implements Rows {
  private static final long MAX_OVERRIDE_BYTES = 64 << 20;
  private static final int OVERRIDE_OVERHEAD = 128;
  private static final Set<String> TEXT_TYPES = Set.of("string", "field_name", "id", "unknown");

  private final TextFile file;
  private final Rows rows;
  private final OlderType type;
  private final Map<String, byte[]> overrides;

  private SnapshotRows(TextFile file, OlderType type, Map<String, byte[]> overrides)
      throws IOException {
    this.file = file;
    this.rows = JsonRows.values(file);
    this.type = type;
    this.overrides = overrides;
  }

  public static Rows open(TextFile documents, TextFile encoding) throws IOException {
    try (JsonRows lines = JsonRows.values(encoding)) {
      if (!(lines.nextValue() instanceof Value.Str first)) {
        throw encoding.problem(1, "the first line must be a JSON string, such as \"uniform\".");
      } else if (first.value().equals("uniform")) {
        return JsonRows.uniform(documents);
      }
      return new SnapshotRows(
          documents, OlderType.parse(first.value()), readOverrides(lines, encoding));
    } catch (BadField bad) {
      throw encoding.problem(1, bad.describe());
    }
  }

  @Override
  public @Nullable Obj next() throws IOException {
    Obj row = rows.next();
    if (row == null) {
      return null;
    }
    byte[] override = row.get("_id") instanceof Value.Str id ? overrides.get(id.value()) : null;
    try {
      return (Obj) decode(row, type, override == null ? Value.ABSENT : JsonInput.parse(override));
    } catch (BadField bad) {
      throw file.problem(line(), bad.describe());
    }
  }

  @Override
  public long line() {
    return rows.line();
  }

  @Override
  public void close() throws IOException {
    rows.close();
  }

  private static Map<String, byte[]> readOverrides(Rows lines, TextFile encoding)
      throws IOException {
    Map<String, byte[]> overrides = new HashMap<>();
    long bytes = 0;
    for (Obj line = lines.next(); line != null; line = lines.next()) {
      for (Map.Entry<String, Value> entry : line.fields().entrySet()) {
        byte[] json = JsonOutput.bytes(entry.getValue());
        overrides.put(entry.getKey(), json);
        bytes += json.length + entry.getKey().length() + OVERRIDE_OVERHEAD;
      }
      if (bytes > MAX_OVERRIDE_BYTES) {
        throw encoding.problem(
            lines.line(),
            "too many documents have a type of their own. Export again with a current Convex.");
      }
    }
    return overrides;
  }

  private static Value decode(Value value, OlderType type, Value override) {
    if (value instanceof Obj object) {
      TreeMap<String, Value> fields = new TreeMap<>(object.fields());
      fields.replaceAll(
          (name, field) -> {
            try {
              return decode(
                  field,
                  type.field(object, name),
                  override instanceof Obj each ? each.get(name) : Value.ABSENT);
            } catch (BadField bad) {
              throw bad.under(name);
            }
          });
      return new Obj(fields);
    } else if (value instanceof Value.Arr array) {
      List<Value> each = override instanceof Value.Arr list ? list.items() : List.of();
      OlderType item = type.item();
      return new Value.Arr(
          IntStream.range(0, array.items().size())
              .mapToObj(
                  i ->
                      decode(
                          array.items().get(i), item, i < each.size() ? each.get(i) : Value.ABSENT))
              .toList());
    }
    if (!(value instanceof Value.Str text)) {
      return value;
    }
    if (override instanceof Value.Str named && !named.value().equals("infer")) {
      return decodeText(text.value(), OlderType.named(named.value(), List.of()));
    } else if (override instanceof Obj && text.value().equals("NaN")) {
      return new Value.Float64(Double.NaN);
    }
    return decodeText(text.value(), type);
  }

  private static Value decodeText(String text, OlderType type) {
    List<String> names = type.choices().map(OlderType::name).toList();
    if (names.isEmpty()
        || names.contains("\"" + text)
        || names.stream().anyMatch(TEXT_TYPES::contains)) {
      return new Value.Str(text);
    }
    Long integer = names.contains("int64") ? Numbers.int64(text) : null;
    if (integer != null) {
      return new Value.Int64(integer);
    }
    Double special = specialFloat(text);
    if (special != null
        && names.stream().anyMatch(name -> name.matches("(?i).*(float|inf|nan|zero|-0).*"))) {
      return new Value.Float64(special);
    }
    BadField mismatch =
        new BadField(
            Values.describe(Value.of(text))
                + " is not what generated_schema.jsonl says: "
                + Values.shorten(String.join(" | ", names)));
    if (!names.contains("bytes")) {
      throw mismatch;
    }
    try {
      return new Value.Bytes(Base64.getDecoder().decode(text));
    } catch (IllegalArgumentException notBase64) {
      throw mismatch;
    }
  }

  private static @Nullable Double specialFloat(String text) {
    return switch (text) {
      case "Infinity", "inf" -> Double.valueOf(Double.POSITIVE_INFINITY);
      case "-Infinity", "-inf" -> Double.valueOf(Double.NEGATIVE_INFINITY);
      case "NaN" -> Double.valueOf(Double.NaN);
      case "-0", "-0.0" -> Double.valueOf(-0.0);
      default -> null;
    };
  }
}
