package hull.gateway.sync;

/** Keeps one socket alive and notices when it is dead, from a sweep that all sockets share. */
final class Heartbeat {
  private static final long PING_AFTER_MILLIS = 15_000;

  private final Outbox outbox;
  private final long stallMillis;
  private boolean heard = true;
  private long lastHeardMillis;
  private long lastSentMillis;
  private long sentBytes;

  Heartbeat(Outbox outbox, long stallMillis, long nowMillis) {
    this.outbox = outbox;
    this.stallMillis = stallMillis;
    lastSentMillis = nowMillis;
  }

  void onFrame() {
    heard = true;
  }

  /** Sends the pings that are due, and says whether the client still seems to be there. */
  boolean check(long nowMillis) {
    boolean progressed = outbox.sentBytes() != sentBytes;
    if (progressed) {
      sentBytes = outbox.sentBytes();
      lastSentMillis = nowMillis;
    }
    // A client that is working through a backlog finds our pings only at its end.
    if (heard || (progressed && outbox.isBehind())) {
      heard = false;
      lastHeardMillis = nowMillis;
    }
    if (outbox.isBehind()) {
      return nowMillis - lastSentMillis < stallMillis;
    }
    if (nowMillis - lastSentMillis >= PING_AFTER_MILLIS - SyncRoute.SWEEP_MILLIS) {
      outbox.send(ServerMessages.ping());
    }
    if (nowMillis - lastHeardMillis >= stallMillis / 4) {
      outbox.sendPingFrame();
    }
    return nowMillis - lastHeardMillis < stallMillis + SyncRoute.SWEEP_MILLIS;
  }
}
