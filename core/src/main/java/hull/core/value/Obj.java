package hull.core.value;

import hull.core.failure.Failure;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An object value, which owns the map it is given. The typed getters also read requests, so a field
 * of the wrong type is a bad request that names the field.
 */
public record Obj(SortedMap<String, Value> fields) implements Value {
  public static final Obj EMPTY = new Obj(new TreeMap<>());

  /** Builds from alternating names and {@linkplain Value#of plain values}. */
  public static Obj of(@Nullable Object... namesAndValues) {
    return EMPTY.with(namesAndValues);
  }

  /** A copy with these fields set; {@link Value#ABSENT} removes one. */
  public Obj with(@Nullable Object... namesAndValues) {
    TreeMap<String, Value> changed = new TreeMap<>(fields);
    for (int i = 0; i < namesAndValues.length; i += 2) {
      String name = String.valueOf(namesAndValues[i]);
      Value value = Value.of(namesAndValues[i + 1]);
      if (value == ABSENT) {
        changed.remove(name);
      } else {
        changed.put(name, value);
      }
    }
    return new Obj(changed);
  }

  public Value get(String name) {
    return fields.getOrDefault(name, ABSENT);
  }

  /** The value at a dotted path such as {@code author.name}, or absent. */
  public Value at(String path) {
    int dot = path.indexOf('.');
    if (dot < 0) {
      return get(path);
    }
    return get(path.substring(0, dot)) instanceof Obj inner
        ? inner.at(path.substring(dot + 1))
        : ABSENT;
  }

  /** Whether the field is there and not null. */
  public boolean has(String name) {
    Value value = get(name);
    return value != ABSENT && value != NULL;
  }

  public String string(String name) {
    return expect(name, get(name), Str.class, "a string").value();
  }

  public @Nullable String stringOrNull(String name) {
    return has(name) ? string(name) : null;
  }

  public long int64(String name) {
    return expect(name, get(name), Int64.class, "an int64").value();
  }

  public double number(String name) {
    return expect(name, get(name), Float64.class, "a number").value();
  }

  /** False for a missing field. */
  public boolean flag(String name) {
    return has(name) && expect(name, get(name), Bool.class, "a boolean").value();
  }

  public byte[] bytes(String name) {
    return expect(name, get(name), Bytes.class, "bytes").value();
  }

  public Obj object(String name) {
    return expect(name, get(name), Obj.class, "an object");
  }

  /** Empty for a missing field. */
  public List<Value> list(String name) {
    return has(name) ? expect(name, get(name), Arr.class, "an array").items() : List.of();
  }

  public List<Obj> objects(String name) {
    return list(name).stream().map(item -> expect(name, item, Obj.class, "objects")).toList();
  }

  public List<String> strings(String name) {
    return list(name).stream()
        .map(item -> expect(name, item, Str.class, "strings").value())
        .toList();
  }

  private static <T extends Value> T expect(String name, Value value, Class<T> type, String what) {
    if (type.isInstance(value)) {
      return type.cast(value);
    }
    throw Failure.badRequest("BadField", "The field `" + name + "` must hold " + what + ".");
  }
}
