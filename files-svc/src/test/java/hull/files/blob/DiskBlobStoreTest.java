package hull.files.blob;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DiskBlobStoreTest extends BlobStoreContract {
  @Override
  Map<String, String> variables() {
    return Map.of();
  }

  @Override
  long leftovers() throws IOException {
    return localFiles();
  }

  @Test
  void leavesRoomForTheDatabase() throws IOException {
    try (BlobStore crowded = new DiskBlobStore(folder.resolve("crowded"), Long.MAX_VALUE)) {
      assertThatThrownBy(() -> crowded.create(key)).isInstanceOf(BlobStore.Full.class);
    }
    assertThat(leftovers()).isZero();
  }
}
