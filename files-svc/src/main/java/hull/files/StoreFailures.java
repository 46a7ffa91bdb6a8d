package hull.files;

import hull.core.failure.Failure;
import hull.files.blob.BlobStore;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Words a blob store's failures for callers, and leaves paths and addresses to the log. */
final class StoreFailures {
  private static final Logger LOG = LoggerFactory.getLogger(StoreFailures.class);

  private StoreFailures() {}

  static Failure explain(Throwable thrown) {
    if (!(thrown instanceof IOException)) {
      return Failure.from(thrown);
    }
    LOG.warn("File storage failed: {}", thrown.toString());
    if (thrown instanceof BlobStore.Full) {
      return new Failure(
          Failure.Kind.TOO_LARGE,
          "StorageFull",
          "The file was not stored, because file storage is full (" + thrown.getMessage() + ").");
    } else if (thrown instanceof NoSuchFileException) {
      return new Failure(
          Failure.Kind.NOT_FOUND,
          "FileNotFound",
          "The file's bytes are missing from file storage.");
    }
    return Failure.unavailable(
        "FileStorageUnavailable", "File storage failed. The server's log has the reason.");
  }
}
