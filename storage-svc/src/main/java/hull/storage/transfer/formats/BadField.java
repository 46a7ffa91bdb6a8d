package hull.storage.transfer.formats;

import hull.core.value.Values;

/** A value that cannot be read, on its way up to whoever knows its file and line. */
final class BadField extends RuntimeException {
  private final String path;

  BadField(String problem) {
    this("", problem);
  }

  private BadField(String path, String problem) {
    super(problem, null, false, false);
    this.path = path;
  }

  BadField under(String field) {
    return new BadField(path.isEmpty() ? field : field + "." + path, String.valueOf(getMessage()));
  }

  String describe() {
    return (path.isEmpty() ? "" : "field `" + Values.shorten(path) + "`: ") + getMessage();
  }
}
