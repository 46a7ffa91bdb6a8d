package hull.cluster.transport;

import hull.cluster.codec.Encoded;
import hull.cluster.transport.BusMessage.Answer;
import hull.cluster.transport.BusMessage.Body;
import hull.cluster.transport.BusMessage.Frame;
import hull.contracts.bus.NodeStatus;
import hull.contracts.bus.Unreachable;
import hull.core.failure.Failure;
import io.vertx.core.Context;
import io.vertx.core.Future;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Another node: what it offers, and the requests that are open between it and this one. The mesh's
 * event loop owns all state; other threads may read the listing and whether the link is up.
 */
final class Peer implements Link.Owner {
  private static final Logger LOG = LoggerFactory.getLogger(Peer.class);
  private static final int MAX_OPEN_REQUESTS = 65_536;

  final String id;
  final Link link;
  final RemoteStreams streams;
  long lastChosen;
  private final Context loop;
  private final Map<Long, Consumer<Answer>> awaited = new HashMap<>();
  private long lastRequest;
  private long generation;

  /** Open requests, without those that the peer made although it knew of a drain. */
  private int answering;

  private volatile Listing listing;
  private volatile boolean draining;
  private volatile boolean gone;

  Peer(Link.Endpoint self, Listing listing) {
    this.id = listing.node().id();
    this.listing = listing;
    this.loop = self.loop();
    this.link = new Link(self, id, this);
    this.streams = new RemoteStreams(this, loop);
  }

  NodeStatus node() {
    return (draining ? listing.node().drained() : listing.node()).withReachable(link.isUp());
  }

  boolean provides(String contract) {
    return link.isUp() && listing.contracts().contains(contract);
  }

  boolean listensTo(String topic) {
    return link.isUp() && listing.topics().contains(topic);
  }

  boolean isDraining() {
    return draining;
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

  /** Whether it still waits for answers or streams. */
  boolean needsThisNode() {
    return link.isUp() && (answering > 0 || streams.hasLent());
  }

  void onListed(Listing latest) {
    if (latest.revision() > listing.revision()) {
      listing = latest;
    }
    draining |= latest.node().draining();
  }

  /** The node itself said so, which may be before the directory does. */
  void onDraining() {
    draining = true;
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
    } else if (answer instanceof BusMessage.Result unwanted) {
      streams.refuse(unwanted.value());
    }
  }

  /** Answers the peer's request once the work ends, unless the link was reset meanwhile. */
  void answer(long request, Future<Encoded> work, boolean delaysStop) {
    long asked = generation;
    int weight = delaysStop ? 1 : 0;
    answering += weight;
    work.onComplete(
        done ->
            loop.runOnContext(
                onLoop -> {
                  answering -= weight;
                  if (asked != generation) {
                    work.onSuccess(unwanted -> RemoteStreams.cancelAll(unwanted.streams()));
                  } else if (done.succeeded()) {
                    Body value = streams.lend(done.result());
                    link.send(new BusMessage.Result(request, value), value.bytes().length);
                  } else {
                    link.send(new BusMessage.Failed(request, reported(done.cause())), 0);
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
        (number, waiting) -> waiting.accept(new BusMessage.Failed(number, Unreachable.node(id))));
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
    return id + " " + listing.node().roles() + " at " + listing.node().address();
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
