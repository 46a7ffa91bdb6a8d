package hull.cluster.transport;

import hull.contracts.bus.NodeStatus;
import hull.contracts.bus.ServiceBus;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Nodes within one process, joined by a wire that a test can tap and cut. */
final class TestNetwork implements AutoCloseable {
  /** Decides whether a message arrives. */
  interface Filter {
    boolean passes(String from, String to, byte[] message);
  }

  record Member(Vertx vertx, Context loop, Mesh mesh, ServiceBus bus) {
    void deliver(byte[] message) {
      loop.runOnContext(onLoop -> mesh.receive(message));
    }
  }

  static final byte[] KEY = new byte[32];

  volatile Filter filter = (from, to, message) -> true;
  private final Map<String, Member> members = new ConcurrentHashMap<>();
  private final Map<String, Listing> directory = new HashMap<>();
  private final Set<String> unlisted = new HashSet<>();
  private final List<Vertx> started = new CopyOnWriteArrayList<>();

  Member add(String name, byte[] key, Duration timeout) {
    Vertx vertx = Vertx.vertx(new VertxOptions().setEventLoopPoolSize(1));
    started.add(vertx);
    Context loop = vertx.getOrCreateContext();
    NodeStatus self = new NodeStatus(name, List.of("test"), "1", name, started.size(), true, false);
    Mesh mesh = new Mesh(loop, wireOf(name), self, key, timeout);
    Member member = new Member(vertx, loop, mesh, new ServiceBus(vertx, mesh));
    members.put(name, member);
    mesh.start();
    return member;
  }

  /** From now on the node refuses connections. */
  void kill(String name) {
    Member killed;
    synchronized (this) {
      killed = members.remove(name);
    }
    killed.vertx().close().await();
  }

  /** The directory drops the node, and takes no more listings from it. */
  synchronized void unlist(String name) {
    unlisted.add(name);
    tellAll();
  }

  private synchronized void store(Listing listing) {
    directory.put(listing.node().id(), listing);
    tellAll();
  }

  private synchronized void forgetAll() {
    members.clear();
  }

  private void tellAll() {
    directory.keySet().removeAll(unlisted);
    members.forEach(
        (name, member) ->
            member
                .mesh()
                .onListed(
                    directory.values().stream()
                        .filter(other -> !other.node().id().equals(name))
                        .toList()));
  }

  @Override
  public void close() {
    forgetAll();
    started.forEach(vertx -> vertx.close().await());
  }

  private BusTransport wireOf(String name) {
    return new BusTransport() {
      @Override
      public void list(Listing self) {
        store(self);
      }

      @Override
      public Future<Void> send(String address, byte[] message) {
        Member target = members.get(address);
        if (target == null) {
          return Future.failedFuture("Connection refused");
        }
        if (filter.passes(name, address, message)) {
          target.deliver(message);
        }
        return Future.succeededFuture();
      }

      @Override
      public void forget(String address) {}
    };
  }
}
