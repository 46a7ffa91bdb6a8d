package hull.worker.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One message between the server and a worker.
 *
 * @param call which action it is about; 0 in a worker that runs one call at a time
 * @param ref pairs a request with its answer, or holds the flags of a call's ending
 */
public record WorkerFrame(Type type, int call, int ref, List<byte[]> parts) {
  /** The most that the parts of a frame hold together. */
  public static final int MAX_BYTES = 64 << 20;

  /** Flag of an ending: the call read the time. */
  public static final int READ_CLOCK = 1;

  /** Flag of an ending: the worker has grown, and asks to be replaced. */
  public static final int WORN_OUT = 2;

  /** Flag of an ending: the call did not make the requests that came before its invocation. */
  public static final int MISFORESEEN = 4;

  /** Flag of an invocation: the call may take it that its writes succeed. */
  public static final int TRUST_WRITES = 1;

  /** The ref of a request that the call has taken to succeed, and that gets no answer. */
  public static final int TRUSTED = 0;

  /** What a frame means, and its parts. The Node runtime knows these by their order. */
  public enum Type {
    /** To a worker: an {@link Invocation}. */
    INVOKE,
    /** To a worker: JSON, and perhaps bytes. */
    REPLY,
    /** To a worker: an error's name, its message, and perhaps a {@code ConvexError}'s data. */
    REJECT,
    /** To a worker: stop the call. */
    ABORT,
    /**
     * From a worker: an op, JSON, and perhaps bytes. Before a query's invocation, the server may
     * send the first requests that it foresees, each followed by its answer.
     */
    REQUEST,
    /** From a query or mutation: the requests so far are a batch, and it waits for the answers. */
    AWAIT,
    /** From a worker: level and text. */
    LOG,
    /** Ends a call: its result. */
    RETURNED,
    /** Ends a call: a message, and perhaps a {@code ConvexError}'s data. */
    THREW,
    /** Ends a call in a way that its callers cannot catch: the reason. */
    STOPPED,
    /**
     * From a worker: component, module, {@link SlowReason}, microseconds to load it again, and
     * perhaps what leaked.
     */
    SLOW,
    /**
     * From a worker: for how many modules a call had to wait to load, and how many audits it had.
     */
    TALLY
  }

  /** Each part is a string or bytes; a null one is left out, so only the last may be null. */
  public static WorkerFrame of(Type type, int call, int ref, @Nullable Object... parts) {
    List<byte[]> encoded = new ArrayList<>(parts.length);
    for (Object part : parts) {
      if (part != null) {
        encoded.add(part instanceof byte[] bytes ? bytes : part.toString().getBytes(UTF_8));
      }
    }
    return new WorkerFrame(type, call, ref, encoded);
  }

  public byte[] bytes(int index) {
    return parts.get(index);
  }

  public String text(int index) {
    return new String(parts.get(index), UTF_8);
  }

  public byte @Nullable [] optionalBytes(int index) {
    return index < parts.size() ? parts.get(index) : null;
  }

  public long size() {
    long size = 0;
    for (byte[] part : parts) {
      size += Integer.BYTES + part.length;
    }
    return size;
  }

  public boolean saysTheSameAs(WorkerFrame other) {
    boolean same = type == other.type && ref == other.ref && parts.size() == other.parts.size();
    for (int at = 0; same && at < parts.size(); at++) {
      same = Arrays.equals(parts.get(at), other.parts.get(at));
    }
    return same;
  }

  public boolean hasFlag(int flag) {
    return (ref & flag) != 0;
  }
}
