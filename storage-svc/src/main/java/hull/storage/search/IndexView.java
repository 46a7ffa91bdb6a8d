package hull.storage.search;

import hull.core.catalog.IndexInfo;
import java.io.Closeable;
import java.io.IOException;
import org.apache.lucene.index.DirectoryReader;

/** An index exactly as of the commit at {@code ts}. It holds one reference to its reader. */
record IndexView(IndexInfo index, DirectoryReader reader, long ts) implements Closeable {
  @Override
  public void close() throws IOException {
    reader.decRef();
  }
}
