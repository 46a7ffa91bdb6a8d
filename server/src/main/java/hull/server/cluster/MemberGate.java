package hull.server.cluster;

import com.hazelcast.nio.MemberSocketInterceptor;
import hull.core.instance.Hashes;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Properties;
import java.util.concurrent.Semaphore;
import javax.crypto.Mac;

/**
 * Makes both ends of a Hazelcast connection prove that they know the deployment's secret, before
 * Hazelcast reads a byte of it. Each sends a challenge and answers the other's with an HMAC. The
 * caller answers first, so a stranger who connects learns nothing.
 */
final class MemberGate implements MemberSocketInterceptor {
  private static final int TIMEOUT_MILLIS = 5000;
  private static final int MAX_UNPROVEN = 128;
  private static final int BYTES = 32;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final byte[] key;
  private final Semaphore unproven = new Semaphore(MAX_UNPROVEN);

  MemberGate(byte[] key) {
    this.key = key;
  }

  @Override
  public void init(Properties unused) {}

  @Override
  public void onConnect(Socket socket) throws IOException {
    socket.setSoTimeout(TIMEOUT_MILLIS);
    byte[] mine = sendChallenge(socket);
    byte[] theirs = receive(socket);
    socket.getOutputStream().write(proof("caller", mine, theirs));
    expect(socket, proof("listener", mine, theirs));
    socket.setSoTimeout(0);
  }

  @Override
  public void onAccept(Socket socket) throws IOException {
    if (!unproven.tryAcquire()) {
      throw new IOException("Too many connections have yet to prove that they know the secret");
    }
    try {
      socket.setSoTimeout(TIMEOUT_MILLIS);
      byte[] theirs = receive(socket);
      byte[] mine = sendChallenge(socket);
      expect(socket, proof("caller", theirs, mine));
      socket.getOutputStream().write(proof("listener", theirs, mine));
      socket.setSoTimeout(0);
    } finally {
      unproven.release();
    }
  }

  private byte[] proof(String side, byte[] callerChallenge, byte[] listenerChallenge) {
    Mac mac = Hashes.newHmacSha256(key);
    mac.update(callerChallenge);
    mac.update(listenerChallenge);
    return mac.doFinal(side.getBytes(StandardCharsets.UTF_8));
  }

  private static byte[] sendChallenge(Socket socket) throws IOException {
    byte[] challenge = new byte[BYTES];
    RANDOM.nextBytes(challenge);
    socket.getOutputStream().write(challenge);
    return challenge;
  }

  private static byte[] receive(Socket socket) throws IOException {
    byte[] bytes = new byte[BYTES];
    new DataInputStream(socket.getInputStream()).readFully(bytes);
    return bytes;
  }

  private static void expect(Socket socket, byte[] proof) throws IOException {
    if (!MessageDigest.isEqual(receive(socket), proof)) {
      throw new IOException("The other side does not know this deployment's secret");
    }
  }
}
