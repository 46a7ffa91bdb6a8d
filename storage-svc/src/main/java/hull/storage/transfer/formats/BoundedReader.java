package hull.storage.transfer.formats;

import java.io.IOException;
import java.io.Reader;

/** Bounds how much a parser may take for one row, and so the memory that a row can cost. */
public final class BoundedReader extends Reader {
  static final class TooLong extends IOException {
    TooLong() {
      super("a row is too long");
    }
  }

  private final Reader text;
  private final int maxRowChars;
  private long taken;

  public BoundedReader(Reader text, int maxRowChars) {
    this.maxRowChars = maxRowChars;
    this.text = text;
  }

  public void startRow() {
    taken = 0;
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    if (taken > maxRowChars) {
      throw new TooLong();
    }
    int count = text.read(into, offset, length);
    taken += Math.max(0, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    text.close();
  }
}
