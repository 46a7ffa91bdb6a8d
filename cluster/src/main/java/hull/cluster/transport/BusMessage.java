package hull.cluster.transport;

import hull.core.failure.Failure;
import java.util.List;

/**
 * One message from a node to another, with whatever frames had queued up for it.
 *
 * @param sequence counts from 1 for each pair of nodes, which shows losses and replays
 * @param heard the last sequence number that the sender had from the receiver
 * @param resets how often the sender has given up on the calls and streams between the two
 */
record BusMessage(
    String from, String to, long sequence, long heard, long resets, List<Frame> frames) {

  sealed interface Frame {}

  /** Gives the other side something to confirm when there are no calls. */
  record Ping() implements Frame {}

  /** The sender has stopped for good. */
  record Goodbye() implements Frame {}

  /** An encoded value, whose byte sources the sender has numbered from {@code firstStream}. */
  record Body(byte[] bytes, long firstStream, int streams) {}

  /** {@code despiteDrain} says that the caller knows of the receiver's drain, and has no choice. */
  record Call(long id, String contract, String method, Body arguments, boolean despiteDrain)
      implements Frame {}

  /** Asks for a stream's next chunk, and is answered as a call is. */
  record Read(long id, long stream) implements Frame {}

  record Cancel(long stream) implements Frame {}

  record Publish(String topic, byte[] message) implements Frame {}

  sealed interface Answer extends Frame {
    long id();
  }

  record Result(long id, Body value) implements Answer {}

  record Failed(long id, Failure failure) implements Answer {}

  /** The call did not begin, so any other provider may take it. */
  record Declined(long id, boolean draining) implements Answer {}
}
