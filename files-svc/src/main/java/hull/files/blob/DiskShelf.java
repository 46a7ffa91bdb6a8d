package hull.files.blob;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Files that only their owner can read, each of which gets its name once it is whole and synced.
 */
final class DiskShelf implements Shelf {
  private static final String PARTIAL = ".partial";

  private final Path folder;

  DiskShelf(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder.toAbsolutePath());
  }

  @Override
  public Writer create(String name) throws IOException {
    Path partial = folder.resolve(name + PARTIAL);
    FileChannel channel =
        FileChannel.open(
            partial,
            Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    return new Writer() {
      @Override
      public void write(byte[] chunk) throws IOException {
        try {
          Channels.newOutputStream(channel).write(chunk);
        } catch (IOException failure) {
          throw DiskBlobStore.explain(failure);
        }
      }

      @Override
      public void finish() throws IOException {
        channel.force(true);
        channel.close();
        Files.move(partial, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
        DiskBlobStore.sync(folder);
      }

      @Override
      public void abort() throws IOException {
        channel.close();
        Files.deleteIfExists(partial);
      }
    };
  }

  @Override
  public InputStream open(String name, long offset, long length) throws IOException {
    return Channels.newInputStream(FileChannel.open(folder.resolve(name)).position(offset));
  }

  @Override
  public void delete(String name) throws IOException {
    Files.deleteIfExists(folder.resolve(name));
  }

  @Override
  public List<String> list() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> String.valueOf(file.getFileName())).toList();
    }
  }

  @Override
  public void close() {}
}
