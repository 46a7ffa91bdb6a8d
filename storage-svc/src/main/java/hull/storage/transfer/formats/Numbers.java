package hull.storage.transfer.formats;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Reads numbers without losing what their writer meant. */
final class Numbers {
  private static final int ALWAYS_EXACT_DIGITS = 15;

  private Numbers() {}

  /** Whether a float holds the whole number, or is what prints as it. */
  static boolean fitsFloat(String digits) {
    if (digits.length() <= ALWAYS_EXACT_DIGITS) {
      return true;
    }
    double nearest = Double.parseDouble(digits);
    if (Double.isInfinite(nearest)) {
      return false;
    }
    BigDecimal given = new BigDecimal(digits);
    return given.compareTo(new BigDecimal(nearest)) == 0
        || given.compareTo(new BigDecimal(NumberOutput.toString(nearest, true))) == 0;
  }

  static @Nullable Long int64(String digits) {
    try {
      return Long.valueOf(digits);
    } catch (NumberFormatException notOne) {
      return null;
    }
  }
}
