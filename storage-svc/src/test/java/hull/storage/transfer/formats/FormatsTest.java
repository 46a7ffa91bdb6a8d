package hull.storage.transfer.formats;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.schema.Validator;
import hull.core.schema.Validator.Simple;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class FormatsTest {
  private static final Charset WINDOWS = Charset.forName("windows-1252");
  private static final String CLEAN = "name,price\nZoë,1.5\n\"Doe, J\",20\n";
  private static final List<Obj> CLEAN_ROWS =
      List.of(Obj.of("name", "Zoë", "price", 1.5), Obj.of("name", "Doe, J", "price", 20));

  @Test
  void everyUnicodeEncodingGivesTheSameRows() throws IOException {
    for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
      for (String mark : List.of("", "\uFEFF")) {
        assertThat(all(new CsvRows(file((mark + CLEAN).getBytes(charset), null), Simple.ANY)))
            .isEqualTo(CLEAN_ROWS);
        assertThat(
                all(
                    JsonRows.plain(
                        file((mark + "{\"a\":\"é\"}").getBytes(charset), null), Simple.ANY)))
            .containsExactly(Obj.of("a", "é"));
      }
    }
  }

  @Test
  void aCodePageIsNeverGuessed() throws IOException {
    assertThatThrownBy(() -> all(new CsvRows(file(CLEAN.getBytes(WINDOWS), null), Simple.ANY)))
        .hasMessageContaining("file, line 2: the text is not valid UTF-8");
    byte[] late = ("{}\r\n".repeat(100_000) + "{\"a\":\"é\"}").getBytes(WINDOWS);
    assertThatThrownBy(() -> all(JsonRows.plain(file(late, null), Simple.ANY)))
        .hasMessageContaining("line 100001: ");
    assertThat(all(new CsvRows(file(CLEAN.getBytes(WINDOWS), WINDOWS), Simple.ANY)))
        .isEqualTo(CLEAN_ROWS);
    assertThat(all(new CsvRows(file(CLEAN.getBytes(UTF_8), WINDOWS), Simple.ANY)))
        .isEqualTo(CLEAN_ROWS);
  }

  @Test
  void everyLayoutGivesTheSameRows() throws IOException {
    for (String text :
        List.of(
            CLEAN.replace("\n", "\r\n"),
            CLEAN.replace("\n", "\r"),
            CLEAN.replace("\n", "\n\n,\n"),
            CLEAN.replace("\n", ",\n"),
            CLEAN.strip(),
            "Price list\n" + CLEAN,
            "Prices,\n" + CLEAN,
            "Prices\n\n" + CLEAN,
            "name;price\nZoë;1,5\nDoe, J;20\n",
            "Prices, 2024\nname;price\nZoë;1.5\nDoe, J;20\n",
            "sep=:\nname:price\nZoë:1.5\nDoe, J:20\n",
            "name\tprice\nZoë\t1.5\nDoe, J\t20\n",
            "name, price\nZoë, 1.5\n\"Doe, J\", 20\n")) {
      assertThat(csv(text, Simple.ANY)).as(text).isEqualTo(CLEAN_ROWS);
    }
  }

  @Test
  void oneColumnMayHoldOtherDelimiters() throws IOException {
    assertThat(csv("tags\nred\na;b\nc;d\n", Simple.ANY))
        .containsExactly(Obj.of("tags", "red"), Obj.of("tags", "a;b"), Obj.of("tags", "c;d"));
    assertThat(csv("tags\na;b\nc;d\n", table("tags", Simple.STRING, false)))
        .containsExactly(Obj.of("tags", "a;b"), Obj.of("tags", "c;d"));
  }

  @Test
  void csvThatIsAmbiguousOrBrokenSaysWhereAndWhy() {
    Map.of(
            "tags\na;b\nc;d\n", "line 1: \"tags\" could be a title",
            "a,b;c\n1,2;3\n", "line 1: the delimiter could be",
            "a;b\nx;1,234\n", "line 2: field `b`: 1,234 could have decimals",
            "a;b\n1,5;1.234\n", "line 2: field `b`: 1.234 could have decimals",
            "a,b\n\"x\ny\",1\n2\n", "line 4: the field `b` has no cell",
            "a,b\n1,2\n1,2,3\n", "line 3: cell 3 has no name",
            "a,b\n1,2\n\"open,2\n3,4\n", "line 3: a quoted cell is not closed",
            "a,b\n1,2\na,b\n", "line 3: the header is repeated",
            "a,a\n1,2\n", "line 1: the header names the field `a` twice",
            "", "no header")
        .forEach(
            (text, message) ->
                assertThatThrownBy(() -> csv(text, Simple.ANY))
                    .as(text)
                    .hasMessageContaining(message));
  }

  @Test
  void aCellTakesTheSchemasType() throws IOException {
    assertThat(cell("00123", Simple.STRING, false)).isEqualTo(Value.of("00123"));
    assertThat(cell("12", Simple.STRING, false)).isEqualTo(Value.of("12"));
    assertThat(cell("00123", Simple.FLOAT64, false)).isEqualTo(Value.of(123));
    assertThat(cell("9007199254740993", Simple.INT64, false))
        .isEqualTo(Value.of(9007199254740993L));
    assertThat(cell("FALSE", Simple.BOOLEAN, false)).isEqualTo(Value.of(false));
    assertThat(cell("", Simple.STRING, false)).isEqualTo(Value.of(""));
    assertThat(cell("", Simple.FLOAT64, true)).isEqualTo(Value.ABSENT);
    assertThat(cell("", new Validator.Union(List.of(Simple.FLOAT64, Simple.NULL)), false))
        .isEqualTo(Value.NULL);
    assertThat(cell("[1]", new Validator.ArrayOf(Simple.INT64), false))
        .isEqualTo(Value.of(List.of(1L)));
    assertThatThrownBy(() -> cell("1.5", Simple.INT64, false))
        .hasMessageContaining("line 2: field `a`: 1.5 is not an int64");
  }

  @Test
  void aSpreadsheetsSpellingsFitTheSchema() throws IOException {
    assertThat(csv("AGE\n−12.0\n", table("age", Simple.INT64, false)))
        .containsExactly(Obj.of("age", -12L));
  }

  @Test
  void whatIsDoubtfulButHarmlessIsNoted() throws IOException {
    Rows rows =
        new CsvRows(
            file("Price list\na,b\nx,1\ny,(3)\nTotal,4\n".getBytes(UTF_8), null), Simple.ANY);
    assertThat(all(rows)).hasSize(3);
    assertThat(String.join("\n", rows.notes()))
        .contains(
            "Line 1 comes before the header", "line 4 has \"(3)\"", "Line 5 looks like a total");
  }

  @Test
  void anUntypedCellIsANumberOnlyIfNothingIsLost() throws IOException {
    assertThat(cell("-1.5e3", Simple.ANY, false)).isEqualTo(Value.of(-1500));
    for (String text :
        List.of("00123", "9007199254740993", "1e999", "NaN", "1d", "0x1F", "true", "")) {
      assertThat(cell(text, Simple.ANY, false)).isEqualTo(Value.of(text));
    }
  }

  @Test
  void jsonNumbersAreFloatsUnlessTheSchemaSaysOtherwise() throws IOException {
    assertThat(json("{\"a\":1}\n\n{\"a\":12345678901234567000}", Simple.ANY))
        .containsExactly(Obj.of("a", 1), Obj.of("a", 1.2345678901234567e19));
    assertThat(json("[{\"a\":1}]", table("a", Simple.INT64, false)))
        .containsExactly(Obj.of("a", 1L));
    assertThat(json("[]", Simple.ANY)).isEmpty();
  }

  @Test
  void brokenJsonSaysWhereAndWhy() {
    Map.of(
            "{}\n{\"a\":{\"b\":9007199254740993}}",
                "line 2: field `a.b`: 9007199254740993 would lose digits",
            "{\"a\":1,\"a\":2}", "line 1: invalid JSON",
            "{}\n{\"a\":1\n{}", "line 2: invalid JSON on line 3",
            "[{},\n{}", "line 2: invalid JSON",
            "{}\n[{}]", "line 2: each row must be an object",
            "[{}]\n[{}]", "line 2: there is more after the array",
            "{\"a\":1e999}", "field `a`: 1e999 is too large",
            "{\"a\":{\"$bytes\":\"?\"}}", "field `a`: ")
        .forEach(
            (text, message) ->
                assertThatThrownBy(() -> json(text, Simple.ANY))
                    .as(text)
                    .hasMessageContaining(message));
  }

  @Test
  void anOlderSnapshotsUnionIsReadByTheMemberThatFits() throws IOException {
    String type =
        "{\"n\": int64, \"tag\"?: \"a|b\"} | {\"n\": string, \"r\": record<field_name, bytes>}";
    TextFile encoding = file(JsonOutput.bytes(Value.of(type)), null);
    TextFile documents =
        file(
            "{\"n\":\"1\",\"tag\":\"a|b\"}\n{\"n\":\"1\",\"r\":{\"k\":\"AQ==\"}}".getBytes(UTF_8),
            null);
    assertThat(all(SnapshotRows.open(documents, encoding)))
        .containsExactly(
            Obj.of("n", 1L, "tag", "a|b"), Obj.of("n", "1", "r", Obj.of("k", new byte[] {1})));
    assertThatThrownBy(
            () -> all(SnapshotRows.open(file("{\"n\":\"one\"}".getBytes(UTF_8), null), encoding)))
        .hasMessageContaining("line 1: field `n`: \"one\" is not what");
  }

  private static Value cell(String text, Validator type, boolean optional) throws IOException {
    return csv("a,b\n" + text + ",x\n", table("a", type, optional)).get(0).get("a");
  }

  private static Validator table(String field, Validator type, boolean optional) {
    return new Validator.ObjectOf(
        new TreeMap<>(Map.of(field, new Validator.Field(type, optional))));
  }

  private static List<Obj> csv(String text, Validator type) throws IOException {
    return all(new CsvRows(file(text.getBytes(UTF_8), null), type));
  }

  private static List<Obj> json(String text, Validator type) throws IOException {
    return all(JsonRows.plain(file(text.getBytes(UTF_8), null), type));
  }

  private static TextFile file(byte[] bytes, @Nullable Charset codePage) {
    return new TextFile("file", () -> new ByteArrayInputStream(bytes), codePage);
  }

  private static List<Obj> all(Rows rows) throws IOException {
    try (rows) {
      List<Obj> objects = new ArrayList<>();
      for (Obj row = rows.next(); row != null; row = rows.next()) {
        objects.add(row);
      }
      return objects;
    }
  }
}
