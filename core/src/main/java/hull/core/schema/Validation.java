package hull.core.schema;

import hull.core.value.DocumentId;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.Values;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Checks values against validators, and says what is wrong in Convex's words. */
public final class Validation {
  /** Names the table that has a number, within one component. */
  public interface TableNames {
    @Nullable String nameOf(long tableNumber);
  }

  /** The text is built only on demand, because most mismatches are a union's other members. */
  private record Mismatch(String path, Function<String, String> textWithPathLine) {
    Mismatch under(String step) {
      return new Mismatch(step + path, textWithPathLine);
    }
  }

  private final TableNames tables;

  public Validation(TableNames tables) {
    this.tables = tables;
  }

  /** Null if the value matches. */
  public @Nullable String problem(Validator validator, Value value) {
    Mismatch mismatch = check(validator, value);
    if (mismatch == null) {
      return null;
    }
    String pathLine = mismatch.path().isEmpty() ? "" : "Path: " + mismatch.path();
    return mismatch.textWithPathLine().apply(pathLine);
  }

  private @Nullable Mismatch check(Validator validator, Value value) {
    if (validator instanceof Validator.Simple simple) {
      return matches(simple, value) ? null : wrongType(validator, value);
    } else if (validator instanceof Validator.Literal literal) {
      return literal.value().equals(value) ? null : wrongLiteral(literal, value);
    } else if (validator instanceof Validator.Id id && value instanceof Value.Str text) {
      return checkId(id, text);
    } else if (validator instanceof Validator.ObjectOf shape && value instanceof Obj object) {
      return checkObject(shape, object);
    } else if (validator instanceof Validator.ArrayOf list && value instanceof Value.Arr array) {
      for (int i = 0; i < array.items().size(); i++) {
        Mismatch mismatch = check(list.item(), array.items().get(i));
        if (mismatch != null) {
          return mismatch.under("[" + i + "]");
        }
      }
      return null;
    } else if (validator instanceof Validator.RecordOf record && value instanceof Obj object) {
      return checkRecord(record, object);
    } else if (validator instanceof Validator.Union union) {
      for (Validator member : union.members()) {
        Mismatch mismatch = check(member, value);
        if (mismatch == null || union.members().size() == 1) {
          return mismatch;
        }
      }
    }
    return wrongType(validator, value);
  }

  private static boolean matches(Validator.Simple simple, Value value) {
    return switch (simple) {
      case NULL -> value == Value.NULL;
      case FLOAT64 -> value instanceof Value.Float64;
      case INT64, COMMIT_TS -> value instanceof Value.Int64 || value == Value.COMMIT_TS;
      case BOOLEAN -> value instanceof Value.Bool;
      case STRING -> value instanceof Value.Str;
      case BYTES -> value instanceof Value.Bytes;
      case FUNCTION -> value instanceof Value.Str text && text.value().startsWith("function://");
      case ANY -> true;
    };
  }

  private @Nullable Mismatch checkId(Validator.Id validator, Value.Str text) {
    DocumentId id = DocumentId.parse(text.value());
    String table = id == null ? null : tables.nameOf(id.tableNumber());
    if (table == null) {
      return wrongType(validator, text);
    }
    if (table.equals(validator.table())) {
      return null;
    }
    return mismatch(
        path ->
            "Found ID \"%s\" from table `%s`, which does not match the table name in validator `%s`.%s"
                .formatted(id, table, validator.source(), path.isEmpty() ? "" : "\n" + path));
  }

  private @Nullable Mismatch checkObject(Validator.ObjectOf shape, Obj object) {
    for (Map.Entry<String, Validator.Field> field : shape.fields().entrySet()) {
      Value value = object.get(field.getKey());
      if (value != Value.ABSENT) {
        Mismatch mismatch = check(field.getValue().type(), value);
        if (mismatch != null) {
          return mismatch.under("." + field.getKey());
        }
      } else if (!field.getValue().optional()) {
        return wrongFields(
            "Object is missing the required field `"
                + field.getKey()
                + "`. Consider wrapping the field validator in `v.optional(...)` if this is expected.",
            shape,
            object);
      }
    }
    for (String name : object.fields().keySet()) {
      if (!shape.fields().containsKey(name)) {
        return wrongFields(
            "Object contains extra field `" + name + "` that is not in the validator.",
            shape,
            object);
      }
    }
    return null;
  }

  private @Nullable Mismatch checkRecord(Validator.RecordOf record, Obj object) {
    for (Map.Entry<String, Value> field : object.fields().entrySet()) {
      Mismatch badKey = check(record.keys(), new Value.Str(field.getKey()));
      if (badKey != null) {
        return badKey.under(".keys()");
      }
      Mismatch badValue = check(record.values(), field.getValue());
      if (badValue != null) {
        return badValue.under(".values()");
      }
    }
    return null;
  }

  private static Mismatch wrongType(Validator validator, Value value) {
    return mismatch(
        path ->
            "Value does not match validator.\n%s\nValue: %s\nValidator: %s"
                .formatted(path, Values.describe(value), Values.shorten(validator.source())));
  }

  private static Mismatch wrongLiteral(Validator.Literal literal, Value value) {
    return mismatch(
        path ->
            "`%s` does not match literal validator `%s`.%s"
                .formatted(
                    Values.describe(value), literal.source(), path.isEmpty() ? "" : "\n" + path));
  }

  private static Mismatch wrongFields(String headline, Validator validator, Obj object) {
    return mismatch(
        path ->
            "%s\n%s\nObject: %s\nValidator: %s"
                .formatted(
                    headline, path, Values.describe(object), Values.shorten(validator.source())));
  }

  private static Mismatch mismatch(Function<String, String> textWithPathLine) {
    return new Mismatch("", textWithPathLine);
  }
}
