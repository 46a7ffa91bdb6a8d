package hull.cluster.member;

import com.hazelcast.config.Config;
import com.hazelcast.core.HazelcastInstance;
import io.vertx.core.Completable;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.spi.cluster.NodeInfo;
import io.vertx.core.spi.cluster.RegistrationInfo;
import io.vertx.core.spi.cluster.RegistrationListener;
import io.vertx.core.spi.cluster.RegistrationUpdateEvent;
import io.vertx.spi.cluster.hazelcast.HazelcastClusterManager;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Vert.x's Hazelcast cluster manager, which is asked for each route only once.
 *
 * <p>Its maps stall while the member that holds them is frozen, and forget a node that Hazelcast
 * has split off. But a node's inbox and address last as long as its id, so a route that was found
 * stays right, and calls between nodes that know each other never wait for Hazelcast.
 */
final class KeptRoutes extends HazelcastClusterManager {
  private final Map<String, NodeInfo> addresses = new ConcurrentHashMap<>();
  private final Map<String, RegistrationInfo> ownConsumers = new ConcurrentHashMap<>();
  private volatile RegistrationListener selector = new NoUpdates();
  private volatile @Nullable Context busContext;

  KeptRoutes(HazelcastInstance hazelcast) {
    super(hazelcast);
  }

  /** Makes the manager use this id for the member. */
  static void nameNode(Config config, String id) {
    config.getMemberAttributeConfig().setAttribute("__vertx.nodeId", id);
  }

  /** The event bus address of a node's one clustered consumer. */
  static String inboxOf(String node) {
    return "hull.inbox." + node;
  }

  /** The loop that reads the bus's sockets, on which a message arrives without a thread switch. */
  Context busContext() {
    return Objects.requireNonNull(busContext);
  }

  void forget(String node) {
    addresses.remove(node);
    selector.registrationsUpdated(new RegistrationUpdateEvent(inboxOf(node), List.of()));
  }

  /** Another member may delete this node's route late, after a split has already healed. */
  Future<Void> republish() {
    Future<Void> done = Future.future(stored -> super.setNodeInfo(getNodeInfo(), stored));
    for (var consumer : ownConsumers.entrySet()) {
      done =
          done.compose(
              previous ->
                  Future.future(
                      added ->
                          super.addRegistration(consumer.getKey(), consumer.getValue(), added)));
    }
    return done;
  }

  /** The selector keeps each route that it has found until it hears of a change. */
  @Override
  public void registrationListener(RegistrationListener listener) {
    selector = listener;
    super.registrationListener(new NoUpdates());
  }

  @Override
  public void getNodeInfo(String node, Completable<NodeInfo> found) {
    NodeInfo kept = addresses.get(node);
    if (kept != null) {
      found.succeed(kept);
    } else {
      Future.<NodeInfo>future(asked -> super.getNodeInfo(node, asked))
          .onSuccess(address -> addresses.put(node, address))
          .onComplete(found);
    }
  }

  @Override
  public void setNodeInfo(NodeInfo info, Completable<Void> done) {
    busContext = Vertx.currentContext();
    super.setNodeInfo(info, done);
  }

  /** A local consumer gets only local messages, so a service starts without Hazelcast. */
  @Override
  public void addRegistration(String address, RegistrationInfo info, Completable<Void> done) {
    if (info.localOnly()) {
      done.succeed();
    } else {
      ownConsumers.put(address, info);
      super.addRegistration(address, info, done);
    }
  }

  /** The inbox ends only with its node, whose routes the remaining members delete. */
  @Override
  public void removeRegistration(String address, RegistrationInfo info, Completable<Void> done) {
    done.succeed();
  }

  /** Whoever started Hazelcast has stopped it by now, which the inherited method cannot bear. */
  @Override
  public void leave(Completable<Void> done) {
    done.succeed();
  }

  private static final class NoUpdates implements RegistrationListener {
    @Override
    public boolean wantsUpdatesFor(String address) {
      return false;
    }
  }
}
