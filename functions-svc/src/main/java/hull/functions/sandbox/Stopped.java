package hull.functions.sandbox;

/**
 * A call ran out of time or memory. It unwinds nested calls, and ends the outermost as an error.
 */
final class Stopped extends RuntimeException {
  Stopped(String reason) {
    super(reason, null, false, false);
  }

  String reason() {
    return String.valueOf(getMessage());
  }
}
