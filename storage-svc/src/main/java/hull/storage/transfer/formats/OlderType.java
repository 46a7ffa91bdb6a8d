package hull.storage.transfer.formats;

import hull.core.failure.Failure;
import hull.core.value.JsonInput;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.Values;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The type expression that older snapshots give for a table, such as {@code {"a": int64, "b"?:
 * array<bytes | null>}}. It says which of their strings stand for int64s, bytes and special floats.
 *
 * @param name a type's word, {@code "|"} for a union, a brace for an object, or a string literal
 *     after a quote
 */
record OlderType(
    String name, List<OlderType> parts, Map<String, OlderType> fields, Set<String> required) {
  static OlderType named(String name, List<OlderType> parts) {
    return new OlderType(name, parts, Map.of(), Set.of());
  }

  static OlderType parse(String expression) {
    Parser parser = new Parser(expression);
    OlderType type = parser.union(0);
    parser.expect("");
    return type;
  }

  Stream<OlderType> choices() {
    return name.equals("|") ? parts.stream().flatMap(OlderType::choices) : Stream.of(this);
  }

  OlderType item() {
    return named(
        "|",
        choices()
            .filter(choice -> choice.name.equals("array"))
            .flatMap(array -> array.parts.stream())
            .toList());
  }

  /** The type of a field, among those choices that the object fits. */
  OlderType field(Obj object, String field) {
    Set<String> present = object.fields().keySet();
    List<OlderType> types = new ArrayList<>();
    for (OlderType choice : choices().toList()) {
      if (choice.name.equals("record") && choice.parts.size() == 2) {
        types.add(choice.parts.get(1));
      } else if (choice.fields.containsKey(field)
          && present.containsAll(choice.required)
          && present.stream()
              .allMatch(each -> each.startsWith("_") || choice.fields.containsKey(each))) {
        types.add(choice.fields.get(field));
      }
    }
    return named("|", types);
  }

  private static final class Parser {
    private static final int MAX_DEPTH = 128;
    private static final Pattern TOKEN =
        Pattern.compile("\\s*+(\"(?:[^\"\\\\]++|\\\\.)*+\"|[\\w-]++|\\S|$)");

    private final Matcher tokens;
    private String token = "";

    Parser(String expression) {
      tokens = TOKEN.matcher(expression);
      take();
    }

    OlderType union(int depth) {
      if (depth > MAX_DEPTH) {
        throw new BadField("the type is nested too deeply.");
      }
      List<OlderType> members = new ArrayList<>();
      do {
        members.add(member(depth + 1));
      } while (accept("|"));
      return members.size() == 1 ? members.get(0) : named("|", members);
    }

    void expect(String wanted) {
      if (!accept(wanted)) {
        throw new BadField(
            "the type has `" + Values.shorten(token) + "` where `" + wanted + "` belongs.");
      }
    }

    private OlderType member(int depth) {
      if (accept("{")) {
        return object(depth);
      } else if (token.startsWith("\"")) {
        return named("\"" + word(), List.of());
      }
      String word = word();
      List<OlderType> parts = new ArrayList<>();
      if (accept("<")) {
        do {
          parts.add(union(depth));
        } while (accept(","));
        expect(">");
      }
      return named(word, parts);
    }

    private OlderType object(int depth) {
      Map<String, OlderType> fields = new HashMap<>();
      Set<String> required = new HashSet<>();
      while (!accept("}")) {
        String field = word();
        if (!accept("?")) {
          required.add(field);
        }
        expect(":");
        fields.put(field, union(depth));
        accept(",");
      }
      return new OlderType("{", List.of(), fields, required);
    }

    private String word() {
      String word = take();
      if (word.length() > 1 && word.startsWith("\"")) {
        try {
          return ((Value.Str) JsonInput.parse(word)).value();
        } catch (Failure notJson) {
          return word.substring(1, word.length() - 1);
        }
      } else if (!word.matches("[\\w-]+")) {
        throw new BadField("the type has `" + word + "` where a name belongs.");
      }
      return word;
    }

    private boolean accept(String wanted) {
      boolean found = token.equals(wanted);
      if (found) {
        take();
      }
      return found;
    }

    private String take() {
      String taken = token;
      token = tokens.find() ? tokens.group(1) : "";
      return taken;
    }
  }
}
