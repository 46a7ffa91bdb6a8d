package hull.gateway.sync;

import hull.core.failure.Failure;
import hull.gateway.wire.InputBudget;
import hull.gateway.wire.Payload;
import io.vertx.core.http.WebSocketFrame;
import org.jspecify.annotations.Nullable;

/** Joins a socket's frames into messages, within the size limit and the gateway's budget. */
final class Inbox {
  private static final int FRAGMENT_OVERHEAD = 32;

  private final InputBudget budget;
  private @Nullable Payload partial;
  private long taken;

  Inbox(InputBudget budget) {
    this.budget = budget;
  }

  /** The message that this frame completes, if it does. */
  byte @Nullable [] accept(WebSocketFrame frame) {
    if (frame.isBinary()) {
      throw Failure.badRequest("BinaryMessage", "The sync protocol has only text messages.");
    }
    if (!frame.isText() && !frame.isContinuation()) {
      return null;
    }
    byte[] bytes = frame.binaryData().getBytes();
    if (partial == null && frame.isFinal()) {
      return bytes;
    }
    Payload message = partial == null ? new Payload() : partial;
    if (message.size() + bytes.length > budget.maxRequestBytes()) {
      throw new Failure(Failure.Kind.TOO_LARGE, "MessageTooLarge", "The message is too large.");
    }
    budget.take((long) bytes.length + FRAGMENT_OVERHEAD);
    taken += (long) bytes.length + FRAGMENT_OVERHEAD;
    partial = message.add(bytes);
    if (!frame.isFinal()) {
      return null;
    }
    clear();
    return message.join();
  }

  void clear() {
    budget.giveBack(taken);
    taken = 0;
    partial = null;
  }
}
