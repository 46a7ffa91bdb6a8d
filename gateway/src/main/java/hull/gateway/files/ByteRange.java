package hull.gateway.files;

import java.math.BigInteger;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The part of a file that a {@code Range} header asks for; empty if it cannot be served. */
record ByteRange(long offset, long length) {
  private static final Pattern HEADER =
      Pattern.compile("(?i:bytes)=(\\d{0,30})-(\\d{0,30})\\s*(,.*)?");
  private static final ByteRange UNSATISFIABLE = new ByteRange(0, 0);

  /** Null if the whole file is to be sent, as for a header that makes no sense. */
  static @Nullable ByteRange parse(@Nullable String header, long size) {
    Matcher range = HEADER.matcher(Objects.requireNonNullElse(header, ""));
    if (size == 0 || !range.matches() || (range.group(1).isEmpty() && range.group(2).isEmpty())) {
      return null;
    } else if (range.group(3) != null) {
      return UNSATISFIABLE;
    } else if (range.group(1).isEmpty()) {
      long length = Math.min(size, number(range.group(2)));
      return new ByteRange(size - length, length);
    }
    long first = number(range.group(1));
    long last = range.group(2).isEmpty() ? Long.MAX_VALUE : number(range.group(2));
    if (last < first) {
      return null;
    }
    return first >= size
        ? UNSATISFIABLE
        : new ByteRange(first, Math.min(last, size - 1) - first + 1);
  }

  /** The value of {@code Content-Range}. */
  String within(long size) {
    return "bytes " + (length == 0 ? "*" : offset + "-" + (offset + length - 1)) + "/" + size;
  }

  private static long number(String digits) {
    return new BigInteger(digits).min(BigInteger.valueOf(Long.MAX_VALUE)).longValue();
  }
}
