package hull.cluster.member;

import com.hazelcast.config.Config;
import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.MergePolicyConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.config.SocketInterceptorConfig;
import com.hazelcast.instance.EndpointQualifier;
import com.hazelcast.spi.MemberAddressProvider;
import com.hazelcast.spi.merge.DiscardMergePolicy;
import com.hazelcast.spi.properties.ClusterProperty;
import com.hazelcast.spi.properties.HazelcastProperty;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/** Hazelcast cut down to its members and their routes. It contacts only what it is told. */
final class HazelcastConfig {
  private HazelcastConfig() {}

  static Config of(Address listening, Address advertised, List<Address> members, Duration timeout) {
    // Some of its loggers are made before it has read any configuration.
    System.setProperty(ClusterProperty.LOGGING_TYPE.getName(), "slf4j");
    SteadyClock.install();
    Config config = new Config().setClusterName("hull");
    set(config, ClusterProperty.PHONE_HOME_ENABLED, false);
    set(config, ClusterProperty.SHUTDOWNHOOK_ENABLED, false);
    set(config, ClusterProperty.HEALTH_MONITORING_LEVEL, "OFF");
    config.getJetConfig().setEnabled(false);
    config.getMetricsConfig().setEnabled(false);
    limitJavaSerialization(config);
    connect(config, listening, advertised, members);
    joinQuickly(config);
    detectFailures(config, timeout);
    mergeQuickly(config);
    useFewThreads(config);
    return config;
  }

  /** Members send each other exceptions this way, and some of those ask for a retry. */
  private static void limitJavaSerialization(Config config) {
    JavaSerializationFilterConfig exceptions = new JavaSerializationFilterConfig();
    exceptions
        .setDefaultsDisabled(true)
        .getWhitelist()
        .addPrefixes("com.hazelcast.")
        .addPackages("java.lang")
        .addClasses(
            "[Ljava.lang.StackTraceElement;",
            "java.io.IOException",
            "java.util.ArrayList",
            "java.util.Collections$EmptyList",
            "java.util.concurrent.ExecutionException");
    config.getSerializationConfig().setJavaSerializationFilterConfig(exceptions);
  }

  private static void connect(
      Config config, Address listening, Address advertised, List<Address> members) {
    set(config, ClusterProperty.SOCKET_SERVER_BIND_ANY, false);
    set(config, ClusterProperty.SOCKET_CLIENT_BIND, false);
    set(config, ClusterProperty.SOCKET_CONNECT_TIMEOUT_SECONDS, 2);
    NetworkConfig network = config.getNetworkConfig();
    network.setPort(listening.port()).setPortAutoIncrement(false).setReuseAddress(true);
    network
        .getMemberAddressProviderConfig()
        .setEnabled(true)
        .setImplementation(new FixedAddresses(listening, advertised));
    network.setSocketInterceptorConfig(new SocketInterceptorConfig().setEnabled(true));
    JoinConfig join = network.getJoin();
    join.getMulticastConfig().setEnabled(false);
    join.getAutoDetectionConfig().setEnabled(false);
    join.setTcpIpConfig(new Discovery(members).setEnabled(true).setConnectionTimeoutSeconds(1));
  }

  private static void joinQuickly(Config config) {
    set(config, ClusterProperty.WAIT_SECONDS_BEFORE_JOIN, 0);
    set(config, ClusterProperty.CONNECT_ALL_WAIT_SECONDS, 0);
    // A member that runs out of time shuts down for good, even if it was only rejoining.
    set(config, ClusterProperty.MAX_JOIN_SECONDS, Integer.MAX_VALUE);
  }

  /**
   * A frozen member holds up joins and the maps until it is dropped. Calls leave it sooner, after
   * {@code timeout}, so a short pause costs no split and merge.
   */
  private static void detectFailures(Config config, Duration timeout) {
    long seconds = timeout.toSeconds() + 3;
    set(config, ClusterProperty.HEARTBEAT_FAILURE_DETECTOR_TYPE, "deadline");
    set(config, ClusterProperty.HEARTBEAT_INTERVAL_SECONDS, 1);
    set(config, ClusterProperty.MAX_NO_HEARTBEAT_SECONDS, seconds);
    set(config, ClusterProperty.MASTERSHIP_CLAIM_TIMEOUT_SECONDS, seconds);
    set(config, ClusterProperty.MEMBER_LIST_PUBLISH_INTERVAL_SECONDS, seconds);
    set(config, ClusterProperty.PARTITION_TABLE_SEND_INTERVAL, seconds);
    set(config, ClusterProperty.PARTITION_MIGRATION_TIMEOUT, 2 * seconds);
    // A request that is lost with its connection is given up after twice this, by default in 2 min.
    set(config, ClusterProperty.OPERATION_CALL_TIMEOUT_MILLIS, 1000 * seconds / 2);
    set(config, ClusterProperty.INVOCATION_RETRY_PAUSE, 100);
    set(config, ClusterProperty.INVOCATION_MAX_RETRY_COUNT, 1000);
  }

  /** Each node writes its own entries again, so a merge need not carry any over. */
  private static void mergeQuickly(Config config) {
    set(config, ClusterProperty.MERGE_FIRST_RUN_DELAY_SECONDS, 1);
    set(config, ClusterProperty.MERGE_NEXT_RUN_DELAY_SECONDS, 2);
    set(config, ClusterProperty.MAX_JOIN_MERGE_TARGET_SECONDS, 5);
    // Each former member that is gone adds five seconds to a search for the other half.
    set(config, ClusterProperty.TCP_PREVIOUSLY_JOINED_MEMBER_ADDRESS_RETENTION_DURATION, 300);
    MergePolicyConfig discard =
        new MergePolicyConfig().setPolicy(DiscardMergePolicy.class.getName());
    config.getMapConfig("default").setMergePolicyConfig(discard);
    config.getMultiMapConfig("default").setMergePolicyConfig(discard);
  }

  private static void useFewThreads(Config config) {
    for (HazelcastProperty count :
        List.of(
            ClusterProperty.PARTITION_COUNT,
            ClusterProperty.IO_THREAD_COUNT,
            ClusterProperty.EVENT_THREAD_COUNT,
            ClusterProperty.RESPONSE_THREAD_COUNT,
            ClusterProperty.PARTITION_OPERATION_THREAD_COUNT,
            ClusterProperty.CLIENT_ENGINE_THREAD_COUNT,
            ClusterProperty.CLIENT_ENGINE_QUERY_THREAD_COUNT,
            ClusterProperty.CLIENT_ENGINE_BLOCKING_THREAD_COUNT)) {
      set(config, count, 1);
    }
    set(config, ClusterProperty.GENERIC_OPERATION_THREAD_COUNT, 2);
  }

  private static void set(Config config, HazelcastProperty property, Object value) {
    config.setProperty(property.getName(), value.toString());
  }

  private record FixedAddresses(Address listening, Address advertised)
      implements MemberAddressProvider {
    @Override
    public InetSocketAddress getBindAddress() {
      return new InetSocketAddress(listening.host(), listening.port());
    }

    @Override
    public InetSocketAddress getBindAddress(EndpointQualifier anyProtocol) {
      return getBindAddress();
    }

    @Override
    public InetSocketAddress getPublicAddress() {
      return new InetSocketAddress(advertised.host(), advertised.port());
    }

    @Override
    public InetSocketAddress getPublicAddress(EndpointQualifier anyProtocol) {
      return getPublicAddress();
    }
  }
}
