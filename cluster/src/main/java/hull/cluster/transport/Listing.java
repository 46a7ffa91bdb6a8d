package hull.cluster.transport;

import hull.contracts.bus.NodeStatus;
import java.util.Set;

/**
 * A node's entry in the cluster's directory: what it is, provides and listens to.
 *
 * @param revision rises with each change, since a member that is lost can leave an older copy
 */
public record Listing(NodeStatus node, Set<String> contracts, Set<String> topics, long revision) {}
