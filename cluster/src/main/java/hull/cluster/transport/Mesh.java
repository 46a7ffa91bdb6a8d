package hull.cluster.transport;

import hull.cluster.codec.Encoded;
import hull.cluster.codec.Format;
import hull.cluster.transport.BusMessage.Frame;
import hull.contracts.bus.Cluster;
import hull.contracts.bus.NodeStatus;
import hull.contracts.bus.Route;
import hull.contracts.bus.Topic;
import hull.contracts.bus.Unreachable;
import hull.core.failure.Failure;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This node's links to all the others, over which it calls their services and they call its own.
 *
 * <p>The directory says which nodes there are and what they offer. A node that it drops is kept
 * while it answers, because Hazelcast drops a member that only its master cannot reach. Values are
 * encoded on the thread that has them; all else happens on one event loop, which owns the state.
 */
public final class Mesh implements Cluster {
  private static final Logger LOG = LoggerFactory.getLogger(Mesh.class);
  private static final long HEARTBEAT_MILLIS = 250;
  private static final long HEARTBEATS_PER_MINUTE = 60_000 / HEARTBEAT_MILLIS;
  private static final long POLL_MILLIS = 10;

  private final Context loop;
  private final BusTransport wire;
  private final Signer signer;
  private final Peers peers;
  private final Offers offers = new Offers();
  private volatile NodeStatus self;
  private Set<String> listed = Set.of();
  private long revision;
  private long heartbeats;
  private long quietUntil;
  private boolean left;

  /**
   * @param key signs every message
   * @param timeout how long another node may be silent before its calls fail
   */
  public Mesh(Context loop, BusTransport wire, NodeStatus self, byte[] key, Duration timeout) {
    this.loop = loop;
    this.wire = wire;
    this.self = self;
    this.signer = new Signer(key);
    int silences = (int) Math.max(2, timeout.toMillis() / HEARTBEAT_MILLIS);
    this.peers = new Peers(new Link.Endpoint(self.id(), loop, wire, signer, silences));
  }

  public void start() {
    announce();
    loop.runOnContext(onLoop -> beat());
  }

  /** Takes the other nodes that the directory lists now. Any thread may call. */
  public void onListed(List<Listing> others) {
    loop.runOnContext(
        onLoop -> {
          listed = others.stream().map(other -> other.node().id()).collect(Collectors.toSet());
          others.forEach(peers::meet);
        });
  }

  /** Takes a message from the wire, on the mesh's loop. Anyone may have sent it. */
  public void receive(byte[] message) {
    try {
      BusMessage envelope = signer.verify(message);
      // An address may have had another owner, whose peers have yet to notice.
      Peer peer = !left && envelope.to().equals(self.id()) ? peers.get(envelope.from()) : null;
      if (peer != null && !peer.isGone()) {
        receive(peer, envelope);
      }
    } catch (IllegalArgumentException | Failure refused) {
      warnOfRefusal(refused);
    }
  }

  /** Asks the other nodes to send new calls elsewhere. */
  public void drain() {
    self = self.drained();
    announce();
  }

  /** After a drain, completes once the calls that came before it have ended, or at the limit. */
  public Future<Void> whenUnneeded(Duration limit) {
    Promise<Void> unneeded = Promise.promise();
    loop.runOnContext(onLoop -> pollUntilUnneeded(limit.toMillis() / POLL_MILLIS, unneeded));
    return unneeded.future();
  }

  /** Tells the other nodes that this one is gone for good. */
  public Future<Void> leave() {
    Promise<Void> told = Promise.promise();
    loop.runOnContext(
        onLoop -> {
          left = true;
          for (Peer peer : peers.all()) {
            peer.link.send(new BusMessage.Goodbye(), 0);
            peer.link.flush();
          }
          told.complete();
        });
    return told.future();
  }

  @Override
  public List<NodeStatus> nodes() {
    List<NodeStatus> nodes = new ArrayList<>(List.of(self));
    peers.all().stream()
        .filter(peer -> !peer.isGone())
        .map(Peer::node)
        .sorted(Comparator.comparingLong(NodeStatus::startedMillis))
        .forEach(nodes::add);
    return List.copyOf(nodes);
  }

  @Override
  public void offer(Class<?> contract, Route provider) {
    offers.add(contract, provider);
    announce();
  }

  @Override
  public void withdraw(Class<?> contract) {
    offers.remove(contract);
    announce();
  }

  @Override
  public boolean provides(Class<?> contract) {
    return peers.all().stream().anyMatch(peer -> peer.provides(Offers.nameOf(contract)));
  }

  @Override
  public Route toAny(Class<?> contract) {
    String name = Offers.nameOf(contract);
    return route(contract, tried -> peers.choose(name, tried), () -> Unreachable.service(contract));
  }

  @Override
  public Route toNode(Class<?> contract, String node) {
    return route(
        contract,
        tried -> {
          Peer peer = peers.get(node);
          return tried.isEmpty() && peer != null && peer.link.isUp() ? peer : null;
        },
        () -> Unreachable.node(node));
  }

  @Override
  public <T> void publish(Topic<T> topic, T message) {
    List<Peer> listeners =
        peers.all().stream().filter(peer -> peer.listensTo(topic.name())).toList();
    if (!listeners.isEmpty()) {
      byte[] bytes = Format.of(topic.type()).encode(message).bytes();
      Frame frame = new BusMessage.Publish(topic.name(), bytes);
      loop.runOnContext(onLoop -> listeners.forEach(peer -> peer.link.send(frame, bytes.length)));
    }
  }

  @Override
  public <T> void listen(Topic<T> topic, Consumer<T> listener) {
    offers.listen(topic, listener);
    announce();
  }

  private Route route(
      Class<?> contract, Function<List<Peer>, @Nullable Peer> choose, Supplier<Failure> none) {
    RemoteCall.Target target = new RemoteCall.Target(Offers.nameOf(contract), choose, none);
    Map<String, Operation> operations = Operation.allOf(contract);
    return (method, arguments) -> {
      Operation operation = Objects.requireNonNull(operations.get(method.getName()));
      Promise<Object> result = Promise.promise();
      try {
        Encoded payload =
            operation.arguments().encode(arguments == null ? new Object[0] : arguments);
        RemoteCall call = new RemoteCall(operation, payload, target, result);
        loop.runOnContext(onLoop -> call.attempt());
      } catch (Failure unwritable) {
        result.fail(unwritable);
      }
      return result.future();
    };
  }

  private void receive(Peer peer, BusMessage envelope) {
    boolean wasUp = peer.link.isUp();
    if (!peer.link.accept(envelope)) {
      return;
    }
    if (!wasUp) {
      peer.link.ping();
    }
    for (Frame frame : envelope.frames()) {
      try {
        dispatch(peer, frame);
      } catch (RuntimeException thrown) {
        // The other frames belong to other calls, which would otherwise wait for ever.
        LOG.error("A message from node {} could not be handled", peer, thrown);
      }
    }
  }

  private void dispatch(Peer peer, Frame frame) {
    if (frame instanceof BusMessage.Answer answer) {
      peer.onAnswer(answer);
    } else if (frame instanceof BusMessage.Call call) {
      if (self.draining() && !call.despiteDrain()) {
        peer.link.send(new BusMessage.Declined(call.id(), true), 0);
      } else {
        offers.onCall(peer, call);
      }
    } else if (frame instanceof BusMessage.Read read) {
      peer.streams.onRead(read);
    } else if (frame instanceof BusMessage.Cancel cancel) {
      peer.streams.onCancel(cancel.stream());
    } else if (frame instanceof BusMessage.Publish published) {
      offers.onPublish(published);
    } else if (frame instanceof BusMessage.Goodbye) {
      peer.onGoodbye();
    }
  }

  /** Each beat sets the next timer, so that beats missed in a pause do not come in a burst. */
  private void beat() {
    if (left) {
      return;
    }
    loop.owner().setTimer(HEARTBEAT_MILLIS, timer -> beat());
    heartbeats++;
    for (Peer peer : peers.all()) {
      peer.link.onHeartbeat();
      if (peer.link.silences() > HEARTBEATS_PER_MINUTE
          && !peer.link.isUp()
          && !listed.contains(peer.id)) {
        peers.retire(peer);
      } else if (!peer.isGone()) {
        peer.link.ping();
      }
    }
  }

  /** On the loop, so that the last listing to be written is the newest. */
  private void announce() {
    loop.runOnContext(onLoop -> wire.list(offers.listing(self, ++revision)));
  }

  private void pollUntilUnneeded(long attempts, Promise<Void> done) {
    if (attempts <= 0 || peers.all().stream().noneMatch(Peer::needsThisNode)) {
      done.complete();
    } else {
      loop.owner().setTimer(POLL_MILLIS, timer -> pollUntilUnneeded(attempts - 1, done));
    }
  }

  private void warnOfRefusal(RuntimeException reason) {
    if (heartbeats >= quietUntil) {
      quietUntil = heartbeats + HEARTBEATS_PER_MINUTE;
      LOG.warn("A message on the cluster's bus was refused. {}", reason.getMessage());
    }
  }
}
