package hull.functions.sandbox;

import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Optional;

/** A version 3 source map. Errors are rare, so it stays encoded and each look-up scans it. */
record SourceMap(List<String> sources, String mappings) {
  private static final String BASE64 =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  private static final int CONTINUES = 32;

  static final SourceMap EMPTY = new SourceMap(List.of(), "");

  static SourceMap parse(String json) {
    JsonObject map = new JsonObject(json);
    List<String> sources =
        map.getJsonArray("sources", new JsonArray()).stream().map(String::valueOf).toList();
    return new SourceMap(sources, map.getString("mappings", ""));
  }

  /** Gives {@code file:line:column}. Lines and columns count from 1, as in stack traces. */
  Optional<String> locate(int line, int column) {
    // Generated column, source, line and column, and a name's index: each relative to the last.
    int[] fields = new int[5];
    int[] found = null;
    int currentLine = 1;
    int field = 0;
    int value = 0;
    int shift = 0;
    for (int i = 0; i <= mappings.length() && currentLine <= line; i++) {
      char next = i < mappings.length() ? mappings.charAt(i) : ';';
      if (next == ',' || next == ';') {
        if (currentLine == line && field >= 4 && (fields[0] < column || found == null)) {
          found = fields.clone();
        }
        field = 0;
        if (next == ';') {
          currentLine++;
          fields[0] = 0;
        }
        continue;
      }
      int digit = BASE64.indexOf(next);
      value |= (digit & ~CONTINUES) << shift;
      shift += 5;
      if ((digit & CONTINUES) == 0) {
        fields[Math.min(field++, 4)] += (value & 1) == 0 ? value >>> 1 : -(value >>> 1);
        value = 0;
        shift = 0;
      }
    }
    if (found == null || found[1] < 0 || found[1] >= sources.size()) {
      return Optional.empty();
    }
    return Optional.of(sources.get(found[1]) + ":" + (found[2] + 1) + ":" + (found[3] + 1));
  }
}
