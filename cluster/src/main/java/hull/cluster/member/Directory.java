package hull.cluster.member;

import com.hazelcast.cluster.MembershipAdapter;
import com.hazelcast.cluster.MembershipEvent;
import com.hazelcast.core.EntryAdapter;
import com.hazelcast.core.EntryEvent;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import hull.cluster.codec.Format;
import hull.cluster.transport.Listing;
import hull.core.transaction.Blocking;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hazelcast's members, and a Hazelcast map in which each lists its roles and what it offers.
 *
 * <p>The map can stall, and can lose entries with a member or in a merge. So a thread of its own
 * reads it and puts this node's entries right, after each change and every few seconds.
 */
final class Directory implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Directory.class);
  private static final Format FORMAT = Format.of(Listing.class);
  private static final long REVIEW_SECONDS = 2;

  /** Clears out the listings of nodes that are gone; a running node writes its own again. */
  private static final long LISTING_HOURS = 1;

  private final KeptRoutes routes;
  private final HazelcastInstance hazelcast;
  private final IMap<String, byte[]> listings;
  private final Semaphore changed = new Semaphore(0);
  private volatile byte[] own = new byte[0];
  private volatile boolean closed;

  /** Blocks. */
  Directory(KeptRoutes routes) {
    this.routes = routes;
    this.hazelcast = routes.getHazelcastInstance();
    this.listings = hazelcast.getMap("hull.listings");
    listings.addEntryListener(
        new EntryAdapter<String, byte[]>() {
          @Override
          public void onEntryEvent(EntryEvent<String, byte[]> event) {
            changed.release();
          }
        },
        false);
    hazelcast
        .getCluster()
        .addMembershipListener(
            new MembershipAdapter() {
              @Override
              public void memberAdded(MembershipEvent event) {
                changed.release();
              }
            });
  }

  /** Does not block. */
  void list(Listing listing) {
    own = FORMAT.encode(listing).bytes();
    changed.release();
  }

  /** Tells the reader of the other members' listings, again and again. */
  void start(Consumer<List<Listing>> reader) {
    Thread thread = new Thread(() -> run(reader), "hull-directory");
    thread.setDaemon(true);
    thread.start();
  }

  /** Ends the membership at once: an orderly exit would wait for members that are lost. */
  @Override
  public void close() {
    closed = true;
    changed.release();
    hazelcast.getLifecycleService().terminate();
  }

  private void run(Consumer<List<Listing>> reader) {
    while (awaitChange()) {
      try {
        review(reader);
      } catch (RuntimeException unsettled) {
        if (!closed && !hazelcast.getLifecycleService().isRunning()) {
          LOG.error("Hazelcast has stopped, so this node meets no new ones. Restart it");
          return;
        }
        LOG.debug("The list of nodes is read again shortly: {}", unsettled.toString());
      }
    }
  }

  private boolean awaitChange() {
    try {
      if (changed.tryAcquire(REVIEW_SECONDS, TimeUnit.SECONDS)) {
        changed.drainPermits();
      }
      return !closed;
    } catch (InterruptedException stopped) {
      return false;
    }
  }

  private void review(Consumer<List<Listing>> reader) {
    String self = routes.getNodeId();
    Map<String, byte[]> stored = listings.getAll(Set.copyOf(routes.getNodes()));
    reader.accept(
        stored.entrySet().stream()
            .filter(entry -> !entry.getKey().equals(self))
            .map(entry -> (Listing) Objects.requireNonNull(FORMAT.decode(entry.getValue())))
            .toList());
    byte[] latest = own;
    if (latest.length > 0 && !Arrays.equals(stored.get(self), latest)) {
      listings.set(self, latest, LISTING_HOURS, TimeUnit.HOURS);
    }
    Blocking.await(routes.republish());
  }
}
