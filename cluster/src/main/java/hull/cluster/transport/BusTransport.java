package hull.cluster.transport;

import io.vertx.core.Future;

/** What the mesh needs of Vert.x and Hazelcast. Nodes go by their ids, and no method blocks. */
public interface BusTransport {
  /** Replaces this node's entry in the directory. */
  void list(Listing self);

  /** Keeps order, but may lose. Fails if the node is known to be unreachable. */
  Future<Void> send(String node, byte[] message);

  /** Releases the route to the node. */
  void forget(String node);
}
