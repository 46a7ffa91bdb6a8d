package hull.storage.transfer.formats;

import hull.core.schema.Validator.Simple;
import hull.core.value.Value;
import java.util.Base64;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Gives each cell the type that the schema asks for. Without one, it is a number or a string. */
final class CsvCells {
  private static final int MAX_NUMBER_CHARS = 400;
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?");
  private static final Pattern WHOLE = Pattern.compile("[-+]?\\d+");
  private static final Pattern LEADING_ZERO = Pattern.compile("[-+]?0\\d.*");
  private static final Pattern COMMA_NUMBER =
      Pattern.compile("[-+]?(\\d+|[1-9]\\d{0,2}(\\.\\d{3})+),\\d+([eE][-+]?\\d+)?");

  /** A thousand and a bit in one country, and one and a bit in another. */
  private static final Pattern EITHER_WAY = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");

  private final CsvDialect dialect;
  private final Consumer<String> notes;

  CsvCells(CsvDialect dialect, Consumer<String> notes) {
    this.dialect = dialect;
    this.notes = notes;
  }

  static boolean hasDecimalComma(String cell) {
    return COMMA_NUMBER.matcher(cell.strip()).matches()
        && !EITHER_WAY.matcher(cell.strip()).matches();
  }

  /** A cell that fits no type stays a string, which validation then reports. */
  Value read(String cell, String column, Expected type) {
    Value text = new Value.Str(cell);
    String bare = cell.strip();
    if (type.isAnything()) {
      return cell.isEmpty() && type.optional() ? Value.ABSENT : untyped(text, bare, column);
    } else if (type.hasLiteral(cell)) {
      return text;
    } else if (type.allows(Simple.STRING) ? cell.isEmpty() : bare.isEmpty()) {
      if (type.optional()) {
        return Value.ABSENT;
      }
      return type.allows(Simple.NULL) ? Value.NULL : text;
    } else if (type.choices().contains(Simple.STRING)) {
      return type.allows(Simple.FLOAT64) ? untyped(text, bare, column) : text;
    }
    return Objects.requireNonNullElse(typed(bare, type), text);
  }

  private Value untyped(Value text, String bare, String column) {
    String digits = plainNumber(bare, dialect.delimiter() == ';');
    if (digits == null) {
      return text;
    }
    double number = Double.parseDouble(digits);
    if (LEADING_ZERO.matcher(digits).matches()
        || Double.isInfinite(number)
        || losesDigits(digits)) {
      notes.accept(
          "In the column `" + column + "`, cells that would lose digits as numbers stay strings.");
      return text;
    }
    return new Value.Float64(number);
  }

  private @Nullable Value typed(String bare, Expected type) {
    boolean numeric = type.allows(Simple.FLOAT64) || type.allows(Simple.INT64);
    String digits =
        numeric ? plainNumber(bare.replace('−', '-'), dialect.delimiter() != ',') : null;
    if (digits != null) {
      return number(digits, type);
    } else if (type.allowsNesting() && (bare.startsWith("[") || bare.startsWith("{"))) {
      return JsonRows.cell(bare, type);
    }
    String word = bare.toLowerCase(Locale.ROOT);
    if (type.allows(Simple.BOOLEAN)
        && Set.of("true", "yes", "1", "false", "no", "0").contains(word)) {
      return new Value.Bool(Set.of("true", "yes", "1").contains(word));
    } else if (type.allows(Simple.NULL) && word.equals("null")) {
      return Value.NULL;
    } else if (type.allows(Simple.FLOAT64)
        && Set.of("NaN", "Infinity", "-Infinity").contains(bare)) {
      return new Value.Float64(Double.parseDouble(bare));
    } else if (type.allows(Simple.BYTES)) {
      try {
        return new Value.Bytes(Base64.getDecoder().decode(bare));
      } catch (IllegalArgumentException notBase64) {
        throw new BadField("bytes must be in base64.");
      }
    }
    return null;
  }

  private static Value number(String digits, Expected type) {
    double number = Double.parseDouble(digits);
    if (type.allows(Simple.FLOAT64) && Double.isFinite(number) && !losesDigits(digits)) {
      return new Value.Float64(number);
    }
    Long integer =
        type.allows(Simple.INT64) ? Numbers.int64(digits.replaceFirst("\\.0*$", "")) : null;
    if (integer == null) {
      throw new BadField(
          digits
              + (type.allows(Simple.INT64)
                  ? " is not an int64."
                  : " would lose digits as a number."));
    }
    return new Value.Int64(integer);
  }

  private static boolean losesDigits(String digits) {
    return WHOLE.matcher(digits).matches() && !Numbers.fitsFloat(digits);
  }

  /** The number with a decimal point, or null if the cell is not one. */
  private @Nullable String plainNumber(String bare, boolean commaMayBeDecimal) {
    if (bare.isEmpty() || bare.length() > MAX_NUMBER_CHARS || bare.charAt(0) > '9') {
      return null;
    }
    boolean hasComma = bare.indexOf(',') >= 0;
    if (commaMayBeDecimal
        && hasComma != dialect.decimalComma()
        && EITHER_WAY.matcher(bare).matches()) {
      throw new BadField(
          bare
              + " could have decimals or a thousands separator. Save the file without thousands"
              + " separators, and with commas between cells and decimal points.");
    } else if (commaMayBeDecimal && hasComma && COMMA_NUMBER.matcher(bare).matches()) {
      notes.accept("Numbers are read with a decimal comma.");
      return bare.replace(".", "").replace(',', '.');
    }
    return NUMBER.matcher(bare).matches() ? bare : null;
  }
}
