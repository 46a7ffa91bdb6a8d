package hull.gateway.http;

import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Compares the versions that clients announce. */
public final class ClientVersion {
  private static final Pattern NUMBERS = Pattern.compile("(\\d{1,6})\\.(\\d{1,6})\\.(\\d{1,6})");

  private ClientVersion() {}

  /** A version that cannot be read counts as recent. */
  public static boolean isBefore(String version, int major, int minor, int patch) {
    Matcher match = NUMBERS.matcher(version);
    if (!match.lookingAt()) {
      return false;
    }
    int[] numbers = new int[3];
    Arrays.setAll(numbers, at -> Integer.parseInt(match.group(at + 1)));
    return Arrays.compare(numbers, new int[] {major, minor, patch}) < 0;
  }
}
