package hull.storage.transfer.formats;

import hull.core.schema.Validator;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.Values;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Reads a CSV file as an object for each row under its header. */
public final class CsvRows implements Rows {
  private static final int MAX_NOTES = 20;
  private static final Pattern TOTAL = Pattern.compile("(?i)(grand |sub)?(totals?|sum):?");

  private record Column(String name, Expected type) {}

  private final TextFile file;
  private final Expected type;
  private final CsvDialect dialect;
  private final CsvCells cells;
  private final BoundedReader text;
  private final CSVParser parser;
  private final Set<String> notes = new LinkedHashSet<>();
  private final Map<String, Boolean> startsWithNumber = new HashMap<>();
  private final Set<String> mixed = new HashSet<>();
  private List<Column> columns = List.of();
  private List<String> header = List.of();
  private long line;

  public CsvRows(TextFile file, Validator type) throws IOException {
    this.file = file;
    this.type = Expected.of(type);
    this.dialect = CsvDialect.detect(file, this.type);
    this.cells = new CsvCells(dialect, this::note);
    this.text = file.open();
    this.parser = dialect.format().parse(text);
  }

  @Override
  public @Nullable Obj next() throws IOException {
    if (line == 0) {
      readHeader();
    }
    CSVRecord row = nextRow();
    if (row == null) {
      return null;
    } else if (row.size() > 1 && row.get(0).equals(header.get(0)) && row.toList().equals(header)) {
      throw file.problem(line, "the header is repeated. Remove this line.");
    }
    if (TOTAL.matcher(row.get(0)).matches()) {
      note("Line " + line + " looks like a total, and is imported like any other row.");
    }
    TreeMap<String, Value> fields = new TreeMap<>();
    for (int i = 0; i < Math.max(row.size(), columns.size()); i++) {
      boolean named = i < columns.size() && !columns.get(i).name().isEmpty();
      if (named ? i >= row.size() : i < row.size() && !row.get(i).isBlank()) {
        throw file.problem(
            line,
            (named
                    ? "the field `" + columns.get(i).name() + "` has no cell"
                    : "cell " + (i + 1) + " has no name in the header")
                + ". With %s as the delimiter the row has %d cells, and the header has %d: %s"
                    .formatted(
                        CsvDialect.nameOf(dialect.delimiter()),
                        row.size(),
                        header.size(),
                        Values.describe(Value.of(header))));
      } else if (named) {
        Value value = cell(row.get(i), columns.get(i));
        if (value != Value.ABSENT) {
          fields.put(columns.get(i).name(), value);
        }
      }
    }
    return new Obj(fields);
  }

  @Override
  public long line() {
    return line;
  }

  @Override
  public Collection<String> notes() {
    return notes;
  }

  @Override
  public void close() throws IOException {
    parser.close();
  }

  private Value cell(String cell, Column column) {
    try {
      Value value = cells.read(cell, column.name(), column.type());
      if (column.type().isAnything()) {
        noteMixture(column.name(), value);
      }
      return value;
    } catch (BadField bad) {
      throw file.problem(line, bad.under(column.name()).describe());
    }
  }

  /** Text among numbers is often a number in a local spelling, or a row of units. */
  private void noteMixture(String column, Value value) {
    boolean isNumber = value instanceof Value.Float64;
    if (startsWithNumber.computeIfAbsent(column, unused -> isNumber) != isNumber
        && mixed.add(column)) {
      note(
          "The column `%s` gets both numbers and strings: line %d has %s. A schema would give it one type."
              .formatted(column, line, Values.describe(value)));
    }
  }

  private void readHeader() throws IOException {
    CSVRecord row = nextRow();
    for (int i = 0; i < dialect.titleRows() && row != null; i++) {
      note(
          "Line "
              + line
              + " comes before the header, and is skipped: "
              + Values.describe(Value.of(row.get(0))));
      row = nextRow();
    }
    if (row == null) {
      throw file.problem(1, "the file has no header row.");
    }
    header = row.toList();
    columns =
        header.stream()
            .map(String::strip)
            .map(type::spellingOf)
            .map(name -> new Column(name, typeOf(name)))
            .toList();
    Set<String> seen = new HashSet<>();
    for (Column column : columns) {
      if (!column.name().isEmpty() && !seen.add(column.name())) {
        throw file.problem(
            line, "the header names the field `" + Values.shorten(column.name()) + "` twice.");
      }
    }
  }

  private Expected typeOf(String column) {
    return switch (column) {
      case "_id" -> new Expected(List.of(Validator.Simple.STRING), true);
      case "_creationTime" -> new Expected(List.of(Validator.Simple.FLOAT64), true);
      default -> type.field(column);
    };
  }

  /** The next row that is not blank. */
  private @Nullable CSVRecord nextRow() throws IOException {
    Iterator<CSVRecord> records = parser.iterator();
    while (true) {
      text.startRow();
      line = parser.getCurrentLineNumber() + 1;
      try {
        CSVRecord row = records.hasNext() ? records.next() : null;
        if (row == null || !CsvDialect.isBlank(row)) {
          return row;
        }
      } catch (UncheckedIOException failure) {
        throw failure.getCause() instanceof CSVException
            ? file.problem(
                line,
                "a quoted cell is not closed, or has text after its closing quote. A quote within a cell is written twice.")
            : file.explain(Objects.requireNonNull(failure.getCause()), line);
      }
    }
  }

  private void note(String note) {
    if (notes.size() < MAX_NOTES) {
      notes.add(note);
    }
  }
}
