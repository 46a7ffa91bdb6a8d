package hull.cluster.member;

import com.hazelcast.cluster.ClusterState;
import com.hazelcast.instance.EndpointQualifier;
import com.hazelcast.instance.impl.DefaultNodeExtension;
import com.hazelcast.instance.impl.Node;
import com.hazelcast.nio.MemberSocketInterceptor;

/** The two things about a member that Hazelcast's configuration cannot change. */
final class MemberExtension extends DefaultNodeExtension {
  private final MemberSocketInterceptor gate;

  MemberExtension(Node node, MemberSocketInterceptor gate) {
    super(node);
    this.gate = gate;
  }

  @Override
  public MemberSocketInterceptor getSocketInterceptor(EndpointQualifier anyProtocol) {
    return gate;
  }

  /**
   * A cluster is frozen just before it merges into another. A master that has started then tells
   * whoever joins to shut down for good; one that has not lets them ask again.
   */
  @Override
  public boolean isStartCompleted() {
    return super.isStartCompleted()
        && node.getClusterService().getClusterState() != ClusterState.FROZEN;
  }
}
