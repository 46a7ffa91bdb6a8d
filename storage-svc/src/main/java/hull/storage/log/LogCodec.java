package hull.storage.log;

import hull.core.failure.Failure;
import hull.core.index.IndexKey;
import hull.core.storage.Commit;
import hull.core.storage.Write;
import hull.core.value.Document;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The binary form of a {@link LogEntry}, which is part of the stored format. After a version byte
 * come the records' fields in order: numbers are big-endian, and lists and byte strings follow
 * their length. Two negative lengths stand for null and for a key that did not move.
 */
public final class LogCodec {
  private static final byte VERSION = 1;
  private static final int NONE = -1;
  private static final int UNMOVED = -2;

  private ByteBuffer buffer;

  private LogCodec(ByteBuffer buffer) {
    this.buffer = buffer;
  }

  public static byte[] encode(LogEntry entry) {
    LogCodec out = new LogCodec(ByteBuffer.allocate(1024 * (1 + entry.commits().size())));
    out.buffer.put(VERSION).putLong(entry.previousTs()).putLong(entry.previousCatalogTs());
    out.buffer.putInt(entry.commits().size());
    entry.commits().forEach(out::putCommit);
    return Arrays.copyOf(out.buffer.array(), out.buffer.position());
  }

  public static LogEntry decode(byte[] bytes) {
    LogCodec in = new LogCodec(ByteBuffer.wrap(bytes));
    if (in.buffer.get() != VERSION) {
      throw Failure.unavailable(
          "NewerFormat", "The commit log was written by a newer Hull. Upgrade this node.");
    }
    long previousTs = in.buffer.getLong();
    long previousCatalogTs = in.buffer.getLong();
    List<Commit> commits = new ArrayList<>();
    long last = previousTs;
    for (int left = in.buffer.getInt(); left > 0; left--) {
      Commit commit =
          new Commit(in.buffer.getLong(), last, in.text(), in.text(), in.list(in::write));
      commits.add(commit);
      last = commit.ts();
    }
    return new LogEntry(previousTs, previousCatalogTs, commits);
  }

  private void putCommit(Commit commit) {
    room(Long.BYTES).putLong(commit.ts());
    putText(commit.requestId());
    putText(commit.source());
    putInt(commit.writes().size());
    commit.writes().forEach(this::putWrite);
  }

  private void putWrite(Write write) {
    room(Long.BYTES).putLong(write.table());
    putText(write.id());
    putDocument(write.before());
    putDocument(write.after());
    putInt(write.keys().size());
    for (Write.KeyChange change : write.keys()) {
      room(Long.BYTES).putLong(change.index());
      putKey(change.before());
      if (Objects.equals(change.before(), change.after())) {
        putInt(UNMOVED);
      } else {
        putKey(change.after());
      }
    }
  }

  private void putDocument(@Nullable Document document) {
    if (document == null) {
      putInt(NONE);
    } else {
      putBytes(document.json());
      putInt(document.size());
    }
  }

  private void putKey(@Nullable IndexKey key) {
    if (key == null) {
      putInt(NONE);
    } else {
      putBytes(key.bytes());
    }
  }

  private void putText(String text) {
    putBytes(text.getBytes(StandardCharsets.UTF_8));
  }

  private void putBytes(byte[] bytes) {
    room(Integer.BYTES + bytes.length).putInt(bytes.length).put(bytes);
  }

  private void putInt(int number) {
    room(Integer.BYTES).putInt(number);
  }

  private ByteBuffer room(int bytes) {
    if (buffer.remaining() < bytes) {
      buffer = ByteBuffer.allocate(buffer.capacity() * 3 / 2 + bytes).put(buffer.flip());
    }
    return buffer;
  }

  private Write write() {
    long table = buffer.getLong();
    String id = text();
    return new Write(table, id, document(id), document(id), list(this::keyChange));
  }

  private Write.KeyChange keyChange() {
    long index = buffer.getLong();
    IndexKey before = key(null);
    return new Write.KeyChange(index, before, key(before));
  }

  private @Nullable IndexKey key(@Nullable IndexKey unmoved) {
    int length = buffer.getInt();
    return switch (length) {
      case NONE -> null;
      case UNMOVED -> unmoved;
      default -> new IndexKey(bytes(length));
    };
  }

  private @Nullable Document document(String id) {
    int length = buffer.getInt();
    return length == NONE ? null : new Document(id, bytes(length), buffer.getInt());
  }

  private <T> List<T> list(Supplier<T> item) {
    int size = buffer.getInt();
    List<T> items = new ArrayList<>(size);
    while (items.size() < size) {
      items.add(item.get());
    }
    return items;
  }

  private String text() {
    return new String(bytes(buffer.getInt()), StandardCharsets.UTF_8);
  }

  private byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    buffer.get(bytes);
    return bytes;
  }
}
