package hull.cluster.member;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.cluster.ClusterState;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.internal.serialization.SerializationService;
import com.hazelcast.internal.serialization.impl.DefaultSerializationServiceBuilder;
import com.hazelcast.spi.exception.PartitionMigratingException;
import hull.contracts.bus.NodeStatus;
import hull.contracts.bus.ServiceBus;
import hull.core.config.Settings;
import hull.core.instance.Hashes;
import hull.core.instance.Instance;
import hull.core.transaction.Blocking;
import io.vertx.core.Future;
import io.vertx.core.VertxOptions;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import javax.crypto.Mac;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Real Hazelcast members and clustered event buses, within one process. */
@Timeout(60)
class ClusterNodeTest {
  private static final Instance OURS = new Instance("test", new byte[] {1}, "", "");
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  public interface Named {
    Future<String> name();
  }

  private record Member(int port, ServiceBus bus) {
    HazelcastInstance hazelcast() {
      return Hazelcast.getAllHazelcastInstances().stream()
          .filter(each -> each.getCluster().getLocalMember().getAddress().getPort() == port)
          .findAny()
          .orElseThrow();
    }

    List<String> reaches() {
      return bus.nodes().stream().filter(NodeStatus::reachable).map(NodeStatus::id).toList();
    }

    String call(String node) {
      return Blocking.await(bus.client(Named.class, node).name());
    }
  }

  private final List<ClusterNode> started = new ArrayList<>();

  @AfterEach
  void stop() {
    for (ClusterNode node : started) {
      node.leave();
      node.vertx().close().await();
    }
  }

  @Test
  void oneSeedIntroducesAllWhoKnowTheSecretAndTheirCallsOutliveHazelcast() throws Exception {
    Member a = join(OURS, "a", freePort(), freePort());
    Member b = join(OURS, "b", freePort(), a.port());
    Member c = join(OURS, "c", freePort(), a.port());
    List<String> atStart = c.reaches();
    Member stranger = join(new Instance("test", new byte[] {2}, "", ""), "x", freePort(), a.port());
    assertThat(atStart).as("whom a node reaches once it has joined").hasSize(3);
    until(() -> b.reaches().size() == 3 && a.reaches().size() == 3);
    assertThat(c.bus().nodes())
        .flatExtracting(NodeStatus::roles)
        .containsExactlyInAnyOrder("a-role", "b-role", "c-role");
    assertThat(stranger.reaches()).containsExactly("x");
    assertThat(c.call("b")).isEqualTo("b");

    b.hazelcast().getLifecycleService().terminate();
    until(() -> !c.hazelcast().getMap("__vertx.nodeInfo").containsKey("b"));
    assertThat(c.call("b")).isEqualTo("b");
    assertThat(b.call("a")).isEqualTo("a");
  }

  @Test
  void nodesThatStartedApartMergeAndRestoreWhatTheMapsLose() throws Exception {
    int later = freePort();
    Member a = join(OURS, "a", freePort(), later);
    Member b = join(OURS, "b", later, later);
    until(() -> a.reaches().size() == 2 && b.reaches().size() == 2);

    a.hazelcast().getMap("hull.listings").clear();
    a.hazelcast().getMap("__vertx.nodeInfo").clear();
    a.hazelcast().getMultiMap("__vertx.subs").clear();
    Member c = join(OURS, "c", freePort(), a.port());
    until(() -> c.reaches().size() == 3);
    assertThat(c.call("b")).isEqualTo("b");
  }

  @Test
  void aNodeThatMeetsAClusterFrozenForAMergeKeepsTrying() throws Exception {
    Member a = join(OURS, "a", freePort(), freePort());
    HazelcastInstance frozen = a.hazelcast();
    frozen.getCluster().changeClusterState(ClusterState.FROZEN);
    int port = freePort();
    CompletableFuture<Member> b =
        CompletableFuture.supplyAsync(() -> join(OURS, "b", port, a.port()));
    assertThatThrownBy(() -> b.get(4, TimeUnit.SECONDS)).isInstanceOf(TimeoutException.class);
    frozen.getLifecycleService().terminate();
    assertThat(b.get().reaches()).containsExactly("b");
  }

  @Test
  void aNodeDoesNotStartBesideOneOfTheFirstProtocol() throws Exception {
    try (ServerSocket earlier = new ServerSocket(0, 1, LOOPBACK)) {
      Thread answering =
          new Thread(
              () -> {
                try (Socket caller = earlier.accept()) {
                  caller.getInputStream().readNBytes(32);
                  caller.getOutputStream().write(new byte[32]);
                  caller.getInputStream().readAllBytes();
                } catch (IOException failed) {
                  throw new AssertionError(failed);
                }
              });
      answering.start();
      assertThatThrownBy(() -> join(OURS, "new", freePort(), earlier.getLocalPort()))
          .hasMessage(
              "The node at 127.0.0.1:%d runs an earlier release of Hull, which cannot work with"
                  + " this one. Stop every node of that release, then start this one.",
              earlier.getLocalPort());
      assertThat(Hazelcast.getAllHazelcastInstances()).isEmpty();
    }
  }

  @Test
  void aCallerOfTheFirstProtocolIsTurnedAwayAndReportedIfItKnowsTheSecret() throws Exception {
    byte[] key = {1};
    List<String> reported = new CopyOnWriteArrayList<>();
    MemberGate gate = new MemberGate(key, reported::add);
    for (byte[] callersKey : List.of(new byte[] {2}, key)) {
      assertThat(reported).isEmpty();
      try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK);
          Socket caller = new Socket(LOOPBACK, server.getLocalPort())) {
        Socket accepted = server.accept();
        new Thread(() -> admitOrClose(gate, accepted)).start();
        DataOutputStream out = new DataOutputStream(caller.getOutputStream());
        out.write(new byte[32]);
        Mac proof = Hashes.newHmacSha256(callersKey);
        proof.update(new byte[32]);
        proof.update(caller.getInputStream().readNBytes(32));
        out.writeUTF("old");
        out.writeUTF("bus:1");
        out.write(proof.doFinal("caller\nold\nbus:1".getBytes(UTF_8)));
        assertThat(caller.getInputStream().readAllBytes()).as("a challenge, no more").isEmpty();
      }
    }
    assertThat(reported).containsExactly("127.0.0.1");
  }

  @Test
  void javaDeserializationIsOnlyForHazelcastsOwnExceptions() {
    SerializationService serialization =
        new DefaultSerializationServiceBuilder()
            .setConfig(config().getSerializationConfig())
            .build();
    Object data = serialization.toData(Locale.ROOT);
    assertThatThrownBy(() -> serialization.toObject(data))
        .hasRootCauseInstanceOf(SecurityException.class);
    Exception retry =
        serialization.toObject(serialization.toData(new PartitionMigratingException("later")));
    assertThat(retry).hasMessage("later");
  }

  @Test
  void hazelcastLooksForNothingByItself() {
    Config config = config();
    JoinConfig join = config.getNetworkConfig().getJoin();
    assertThat(config.getProperty("hazelcast.phone.home.enabled")).isEqualTo("false");
    assertThat(
            List.of(
                join.getMulticastConfig().isEnabled(),
                join.getAutoDetectionConfig().isEnabled(),
                join.getAwsConfig().isEnabled(),
                join.getAzureConfig().isEnabled(),
                join.getGcpConfig().isEnabled(),
                join.getEurekaConfig().isEnabled(),
                join.getKubernetesConfig().isEnabled()))
        .containsOnly(false);
  }

  private static Config config() {
    Address unused = new Address("127.0.0.1", 1);
    return HazelcastConfig.of(unused, unused, List.of(), Duration.ofSeconds(2));
  }

  private static void admitOrClose(MemberGate gate, Socket accepted) {
    try (accepted) {
      gate.onAccept(accepted);
      accepted.getOutputStream().write("admitted".getBytes(UTF_8));
    } catch (IOException refused) {
      // The caller sees the connection end.
    }
  }

  private Member join(Instance instance, String name, int port, int seed) {
    Settings settings =
        new Settings(
            Map.of(
                "HULL_CLUSTER_PORT", "" + port,
                "HULL_CLUSTER_MEMBERS", "localhost:" + seed,
                "HULL_CLUSTER_TIMEOUT_MS", "30000"));
    NodeStatus self = new NodeStatus(name, List.of(name + "-role"), "1", "", 0, true, false);
    ClusterNode node =
        Blocking.await(
            ClusterNode.start(new VertxOptions(), settings, "127.0.0.1", instance, self));
    started.add(node);
    ServiceBus bus = new ServiceBus(node.vertx(), node.mesh());
    Blocking.await(bus.provide(Named.class, () -> Future.succeededFuture(name)));
    return new Member(port, bus);
  }

  private static int freePort() throws IOException {
    try (ServerSocket probe = new ServerSocket(0, 1, LOOPBACK)) {
      return probe.getLocalPort();
    }
  }

  private static void until(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      Thread.sleep(20);
    }
  }
}
