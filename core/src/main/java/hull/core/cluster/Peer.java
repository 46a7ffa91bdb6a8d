package hull.core.cluster;

import hull.core.bus.Node;
import hull.core.bus.Unreachable;
import hull.core.cluster.Envelope.Answer;
import hull.core.cluster.Envelope.Body;
import hull.core.cluster.Envelope.Frame;
import hull.core.cluster.Envelope.Status;
import hull.core.codec.Payload;
import hull.core.failure.Failure;
import io.vertx.core.Context;
import io.vertx.core.Future;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Another node: what it offers, and the requests that are open between it and this one. The mesh's
 * event loop owns all state; other threads may read the status and whether the link is up.
 */
final class Peer implements Link.Owner {
  private static final Logger LOG = LoggerFactory.getLogger(Peer.class);
  private static final int MAX_OPEN_REQUESTS = 65_536;

  final String id;
  final Link link;
  final Streams streams;
  long lastChosen;
  private final Context loop;
  private final Map<Long, Consumer<Answer>> awaited = new HashMap<>();
  private long lastRequest;
  private long generation;
  private int answering;
  private volatile @Nullable Status status;
  private volatile boolean gone;

  Peer(Link.Endpoint self, String id, String address) {
    this.id = id;
    this.loop = self.loop();
    this.link = new Link(self, id, address, this);
    this.streams = new Streams(this, loop);
  }

  /** Null until it has been heard from. */
  @Nullable Node node() {
    Status latest = status;
    return latest == null || gone ? null : latest.node().withReachable(link.isUp());
  }

  boolean provides(String contract) {
    Status latest = status;
    return link.isUp() && latest != null && latest.contracts().contains(contract);
  }

  boolean listensTo(String topic) {
    Status latest = status;
    return link.isUp() && latest != null && latest.topics().contains(topic);
  }

  boolean isDraining() {
    Status latest = status;
    return latest != null && latest.node().draining();
  }

  boolean isGone() {
    return gone;
  }

  int load() {
    return awaited.size();
  }

  boolean isFull() {
    return awaited.size() >= MAX_OPEN_REQUESTS || streams.isFull();
  }

  /** Whether it waits for an answer from this node, or has yet to read the streams in one. */
  boolean needsThisNode() {
    return answering > 0 || streams.hasLent();
  }

  void onStatus(Status latest) {
    status = latest;
  }

  void onGoodbye() {
    gone = true;
    link.drop("it has stopped");
  }

  /** Sends a request, whose answer is a failure if the link is reset first. */
  void ask(LongFunction<Frame> request, int bytes, Consumer<Answer> onAnswer) {
    long number = ++lastRequest;
    awaited.put(number, onAnswer);
    link.send(request.apply(number), bytes);
  }

  void onAnswer(Answer answer) {
    Consumer<Answer> waiting = awaited.remove(answer.id());
    if (waiting != null) {
      waiting.accept(answer);
    } else if (answer instanceof Envelope.Result unwanted) {
      streams.refuse(unwanted.value());
    }
  }

  /** Answers the peer's request once the work ends, unless the link was reset meanwhile. */
  void answer(long request, Future<Payload> work) {
    long asked = generation;
    answering++;
    work.onComplete(
        done ->
            loop.runOnContext(
                onLoop -> {
                  answering--;
                  if (asked != generation) {
                    work.onSuccess(unwanted -> Streams.cancelAll(unwanted.streams()));
                  } else if (done.succeeded()) {
                    Body value = streams.lend(done.result());
                    link.send(new Envelope.Result(request, value), value.bytes().length);
                  } else {
                    link.send(new Envelope.Failed(request, reported(done.cause())), 0);
                  }
                }));
  }

  @Override
  public void onReset() {
    generation++;
    streams.reset();
    Map<Long, Consumer<Answer>> lost = Map.copyOf(awaited);
    awaited.clear();
    lost.forEach(
        (number, waiting) -> waiting.accept(new Envelope.Failed(number, Unreachable.node(id))));
  }

  @Override
  public void onUp() {
    LOG.info("Node {} is within reach", this);
  }

  @Override
  public void onDown(String reason) {
    if (gone) {
      LOG.info("Node {} has stopped", this);
    } else {
      LOG.warn("Node {} is out of reach: {}", this, reason);
    }
  }

  @Override
  public String toString() {
    Status latest = status;
    List<String> roles = latest == null ? List.of() : latest.node().roles();
    return id + " " + roles + (latest == null ? "" : " at " + latest.node().address());
  }

  /** A failure's cause stays behind, so this is the last chance to log it. */
  private Failure reported(Throwable thrown) {
    Failure failure = Failure.from(thrown);
    if (failure.kind() == Failure.Kind.INTERNAL && failure.getCause() != null) {
      LOG.error("A call from node {} failed", id, failure.getCause());
    }
    return failure;
  }
}
