package hull.cluster.member;

import com.hazelcast.config.Config;
import com.hazelcast.core.HazelcastInstance;
import hull.cluster.transport.BusTransport;
import hull.cluster.transport.Listing;
import hull.cluster.transport.Mesh;
import hull.contracts.bus.NodeStatus;
import hull.core.config.Settings;
import hull.core.failure.Failure;
import hull.core.instance.Instance;
import hull.core.transaction.Blocking;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.spi.cluster.NodeInfo;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This process as a member of a cluster: Hazelcast, a clustered Vert.x on it, and the mesh. */
public final class ClusterNode {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterNode.class);
  private static final long SLOW_JOIN_SECONDS = 20;

  /** Covers a member that must first give up on a lost request to Hazelcast. */
  private static final Duration MEETING_MARGIN = Duration.ofSeconds(10);

  private static final Duration MEETING_POLL = Duration.ofMillis(10);

  private final Vertx vertx;
  private final Directory directory;
  private final Mesh mesh;

  private ClusterNode(
      Vertx vertx, KeptRoutes routes, NodeStatus self, byte[] key, Duration timeout) {
    this.vertx = vertx;
    this.directory = new Directory(routes);
    NodeInfo bus = routes.getNodeInfo();
    this.mesh =
        new Mesh(
            routes.busContext(),
            new BusWire(vertx, routes, directory),
            self.at(new Address(bus.host(), bus.port()).toString()),
            key,
            timeout);
    Blocking.await(listen(routes, mesh));
    mesh.start();
    directory.start(mesh::onListed);
    meetMembers(routes, timeout.multipliedBy(2).plus(MEETING_MARGIN));
  }

  /** So that a service which starts can tell whether another node offers it already. */
  private void meetMembers(KeptRoutes routes, Duration limit) {
    long deadline = System.nanoTime() + limit.toNanos();
    while (System.nanoTime() - deadline < 0
        && !mesh.nodes().stream()
            .filter(NodeStatus::reachable)
            .map(NodeStatus::id)
            .toList()
            .containsAll(routes.getNodes())) {
      LockSupport.parkNanos(MEETING_POLL.toNanos());
    }
  }

  /** Completes once this node has joined the members that answer, or has found that none does. */
  public static Future<ClusterNode> start(
      VertxOptions options,
      Settings settings,
      String defaultHost,
      Instance instance,
      NodeStatus self) {
    Promise<ClusterNode> started = Promise.promise();
    new Thread(
            () -> {
              try {
                started.complete(join(options, settings, defaultHost, instance, self));
              } catch (RuntimeException | Error failed) {
                started.fail(failed);
              }
            },
            "hull-join")
        .start();
    CompletableFuture.delayedExecutor(SLOW_JOIN_SECONDS, TimeUnit.SECONDS)
        .execute(
            () -> {
              if (!started.future().isComplete()) {
                LOG.warn("Still joining. Every node must reach the cluster port of every other.");
              }
            });
    return started.future();
  }

  public Vertx vertx() {
    return vertx;
  }

  public Mesh mesh() {
    return mesh;
  }

  /** Blocks. The caller closes Vert.x afterwards. */
  public void leave() {
    Blocking.await(mesh.leave());
    directory.close();
  }

  private static ClusterNode join(
      VertxOptions options,
      Settings settings,
      String defaultHost,
      Instance instance,
      NodeStatus self) {
    String host = settings.get(ClusterSettings.HOST).orElse(defaultHost);
    Address listening = new Address(host, settings.get(ClusterSettings.PORT));
    requireFree(listening);
    requireFree(new Address(host, settings.get(ClusterSettings.BUS_PORT)));
    Address advertised =
        settings
            .get(ClusterSettings.PUBLIC_ADDRESS)
            .orElseGet(() -> new Address(reachableAs(host), 0))
            .orPort(listening.port());
    List<Address> members =
        settings.get(ClusterSettings.MEMBERS).stream()
            .map(member -> member.orPort(listening.port()))
            .toList();
    options.setEventBusOptions(BusOptions.of(settings, host, advertised.host()));
    Duration timeout = settings.get(ClusterSettings.TIMEOUT);
    Config config = HazelcastConfig.of(listening, advertised, members, timeout);
    KeptRoutes.nameNode(config, self.id());

    EarlierRelease earlier = new EarlierRelease();
    HazelcastInstance hazelcast =
        new MemberGate(instance.keyFor("cluster/members"), earlier::onMet).join(config);
    try {
      earlier.onJoined();
      KeptRoutes routes = new KeptRoutes(hazelcast);
      return new ClusterNode(
          clustered(options, routes), routes, self, instance.keyFor("cluster/messages"), timeout);
    } catch (RuntimeException failed) {
      hazelcast.getLifecycleService().terminate();
      throw failed;
    }
  }

  private static Vertx clustered(VertxOptions options, KeptRoutes routes) {
    Future<Vertx> starting =
        Vertx.builder()
            .with(options)
            .withClusterManager(routes)
            .buildClustered()
            .recover(
                cause ->
                    Future.failedFuture(
                        Failure.badRequest(
                            "BadSetting",
                            "The cluster's bus cannot start: " + cause.getMessage())));
    Vertx vertx = Blocking.await(starting);
    vertx.eventBus().serializableChecker(name -> false).clusterSerializableChecker(name -> false);
    return vertx;
  }

  private static Future<Void> listen(KeptRoutes routes, Mesh mesh) {
    Promise<Void> listening = Promise.promise();
    Context loop = routes.busContext();
    loop.runOnContext(
        onLoop ->
            loop.owner()
                .eventBus()
                .consumer(
                    KeptRoutes.inboxOf(routes.getNodeId()),
                    message -> {
                      if (message.body() instanceof byte[] bytes) {
                        mesh.receive(bytes);
                      }
                    })
                .completion()
                .onComplete(listening));
    return listening.future();
  }

  private static void requireFree(Address address) {
    try {
      new ServerSocket(address.port(), 1, InetAddress.getByName(address.host())).close();
    } catch (IOException refused) {
      throw Failure.badRequest(
          "BadSetting",
          "Cannot listen for other nodes on " + address + ": " + refused.getMessage());
    }
  }

  /** A node that listens on every interface goes by the address of its machine's name. */
  private static String reachableAs(String host) {
    try {
      InetAddress address = InetAddress.getByName(host);
      return (address.isAnyLocalAddress() ? InetAddress.getLocalHost() : address).getHostAddress();
    } catch (UnknownHostException nameless) {
      throw Failure.badRequest(
          "BadSetting",
          "Cannot tell how other nodes reach this one. Set " + ClusterSettings.HOST.name() + ".");
    }
  }

  private record BusWire(Vertx vertx, KeptRoutes routes, Directory directory)
      implements BusTransport {
    @Override
    public void list(Listing self) {
      directory.list(self);
    }

    @Override
    public Future<Void> send(String node, byte[] message) {
      try {
        return vertx.eventBus().sender(KeptRoutes.inboxOf(node)).write(message);
      } catch (IllegalStateException closing) {
        // Vert.x fails a write twice, and so throws, if the connection has only just closed.
        return Future.failedFuture(closing);
      }
    }

    @Override
    public void forget(String node) {
      routes.forget(node);
    }
  }
}
