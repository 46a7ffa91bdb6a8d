package hull.files.blob;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.config.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every blob store must do. */
abstract class BlobStoreContract {
  static final int PART_BYTES = 5 << 20;

  @TempDir Path folder;
  final String key = UUID.randomUUID().toString();
  BlobStore store;

  abstract Map<String, String> variables();

  /** The number of files, objects and unfinished uploads that take up space. */
  abstract long leftovers() throws IOException;

  @BeforeEach
  void open() throws IOException {
    store = BlobStore.open(new Settings(variables()), folder);
  }

  @AfterEach
  void close() {
    store.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, PART_BYTES, PART_BYTES + 1, 2 * PART_BYTES})
  void keepsBytesAcrossARestart(int size) throws IOException {
    byte[] bytes = random(size);
    write(bytes).finish();
    close();
    open();
    assertThat(Arrays.mismatch(read(0, size), bytes)).isEqualTo(-1);
    assertThat(leftovers()).isOne();
  }

  @Test
  void storesAnEmptyBlob() throws IOException {
    store.create(key).finish();
    assertThat(leftovers()).isOne();
  }

  @Test
  void readsARange() throws IOException {
    byte[] bytes = random(1000);
    write(bytes).finish();
    assertThat(read(10, 20)).isEqualTo(Arrays.copyOfRange(bytes, 10, 30));
    assertThat(read(999, 1)).containsExactly(bytes[999]);
  }

  @Test
  void hidesAnUnfinishedBlobAndFreesAnAbortedOne() throws IOException {
    BlobStore.Writer writer = write(random(PART_BYTES + 1));
    assertThatThrownBy(() -> read(0, 1)).isInstanceOf(NoSuchFileException.class);
    assertThat(leftovers()).isPositive();
    writer.abort();
    assertThat(leftovers()).isZero();
  }

  @Test
  void freesWhatADeadWriterLeft() throws IOException {
    write(random(PART_BYTES + 1));
    close();
    open();
    assertThat(leftovers()).isOne();
    store.delete(key);
    assertThat(leftovers()).isZero();
  }

  @Test
  void deletesABlobAnyNumberOfTimes() throws IOException {
    write(random(10)).finish();
    store.delete(key);
    store.delete(key);
    assertThatThrownBy(() -> read(0, 1)).isInstanceOf(NoSuchFileException.class);
    assertThat(leftovers()).isZero();
  }

  long localFiles() throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      return paths.filter(Files::isRegularFile).count();
    }
  }

  /** In chunks that do not divide a part. */
  BlobStore.Writer write(byte[] bytes) throws IOException {
    BlobStore.Writer writer = store.create(key);
    for (int start = 0; start < bytes.length; start += 700_001) {
      writer.write(Arrays.copyOfRange(bytes, start, Math.min(bytes.length, start + 700_001)));
    }
    return writer;
  }

  static byte[] random(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }

  private byte[] read(long offset, int length) throws IOException {
    try (InputStream stream = store.open(key, offset, length)) {
      return stream.readNBytes(length);
    }
  }
}
