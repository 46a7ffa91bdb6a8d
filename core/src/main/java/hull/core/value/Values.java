package hull.core.value;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Measures, searches and describes values. */
public final class Values {
  private static final int MAX_DESCRIPTION_LENGTH = 2000;

  private Values() {}

  /** The size that limits count, as {@code getConvexSize} in the npm package gives it. */
  public static long size(Value value) {
    if (value == Value.ABSENT) {
      return 0;
    } else if (value == Value.NULL || value instanceof Value.Bool) {
      return 1;
    } else if (value instanceof Value.Str text) {
      return 2 + utf8Length(text.value());
    } else if (value instanceof Value.Bytes bytes) {
      return 2L + bytes.value().length;
    } else if (value instanceof Value.Arr array) {
      long size = 2;
      for (Value item : array.items()) {
        size += size(item);
      }
      return size;
    } else if (value instanceof Obj object) {
      long size = 2;
      for (Map.Entry<String, Value> field : object.fields().entrySet()) {
        size += field.getKey().length() + 1 + size(field.getValue());
      }
      return size;
    }
    return 9;
  }

  public static long utf8Length(String text) {
    long length = text.length();
    for (int i = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (unit >= 0x80) {
        length += unit < 0x800 || Character.isSurrogate(unit) ? 1 : 2;
      }
    }
    return length;
  }

  public static boolean awaitsCommitTs(Value value) {
    Iterable<Value> children;
    if (value instanceof Value.Arr array) {
      children = array.items();
    } else if (value instanceof Obj object) {
      children = object.fields().values();
    } else {
      return value == Value.COMMIT_TS;
    }
    for (Value child : children) {
      if (awaitsCommitTs(child)) {
        return true;
      }
    }
    return false;
  }

  public static Value withCommitTs(Value value, long commitTs) {
    if (value instanceof Value.Arr array) {
      return new Value.Arr(
          array.items().stream().map(item -> withCommitTs(item, commitTs)).toList());
    } else if (value instanceof Obj object) {
      TreeMap<String, Value> fields = new TreeMap<>(object.fields());
      fields.replaceAll((name, field) -> withCommitTs(field, commitTs));
      return new Obj(fields);
    }
    return value == Value.COMMIT_TS ? new Value.Int64(commitTs) : value;
  }

  /** The value as error messages show it, cut to a readable length. */
  public static String describe(Value value) {
    return shorten(render(value));
  }

  public static String shorten(String text) {
    if (text.length() <= MAX_DESCRIPTION_LENGTH) {
      return text;
    }
    boolean splitsPair = Character.isLowSurrogate(text.charAt(MAX_DESCRIPTION_LENGTH));
    return text.substring(0, MAX_DESCRIPTION_LENGTH - (splitsPair ? 1 : 0)) + "...";
  }

  private static String render(Value value) {
    if (value == Value.ABSENT) {
      return "undefined";
    } else if (value == Value.COMMIT_TS) {
      return "commitTs";
    } else if (value instanceof Value.Int64 integer) {
      return Long.toString(integer.value());
    } else if (value instanceof Value.Float64 number) {
      return JsonOutput.floatText(number.value());
    } else if (value instanceof Value.Bytes bytes) {
      return "ArrayBuffer(" + bytes.value().length + " bytes)";
    } else if (value instanceof Value.Arr array) {
      return array.items().stream().map(Values::render).collect(Collectors.joining(", ", "[", "]"));
    } else if (value instanceof Obj object) {
      return object.fields().entrySet().stream()
          .map(field -> field.getKey() + ": " + render(field.getValue()))
          .collect(Collectors.joining(", ", "{", "}"));
    }
    return JsonOutput.text(value);
  }
}
