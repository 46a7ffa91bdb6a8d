package hull.cluster.member;

import com.hazelcast.config.Config;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.impl.DefaultNodeContext;
import com.hazelcast.instance.impl.HazelcastInstanceFactory;
import com.hazelcast.instance.impl.Node;
import com.hazelcast.instance.impl.NodeContext;
import com.hazelcast.instance.impl.NodeExtension;
import com.hazelcast.nio.MemberSocketInterceptor;
import hull.core.instance.Hashes;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import javax.crypto.Mac;

/**
 * Makes both ends of a Hazelcast connection prove that they know the deployment's secret, before
 * Hazelcast reads a byte of it. Each sends a challenge and answers the other's with an HMAC. The
 * caller answers first, so a stranger who connects learns nothing. A challenge begins with the
 * protocol's name, which tells this release's nodes from those of the first protocol.
 */
final class MemberGate implements MemberSocketInterceptor {
  private static final byte[] PROTOCOL = "hull/2\r\n".getBytes(StandardCharsets.US_ASCII);
  private static final int TIMEOUT_MILLIS = 5000;
  private static final int MAX_UNPROVEN = 128;
  private static final int BYTES = 32;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final byte[] key;
  private final Consumer<String> onEarlierRelease;
  private final Semaphore unproven = new Semaphore(MAX_UNPROVEN);

  /** The listener is given the address of each node that is turned away for its release. */
  MemberGate(byte[] key, Consumer<String> onEarlierRelease) {
    this.key = key;
    this.onEarlierRelease = onEarlierRelease;
  }

  /** Starts a member behind this gate. Blocks until it has joined a cluster or founded one. */
  HazelcastInstance join(Config config) {
    NodeContext gated =
        new DefaultNodeContext() {
          @Override
          public NodeExtension createNodeExtension(Node node) {
            return new MemberExtension(node, MemberGate.this);
          }
        };
    return HazelcastInstanceFactory.newHazelcastInstance(
        config, "hull-" + UUID.randomUUID(), gated);
  }

  @Override
  public void init(Properties unused) {}

  @Override
  public void onConnect(Socket socket) throws IOException {
    socket.setSoTimeout(TIMEOUT_MILLIS);
    byte[] mine = sendChallenge(socket);
    byte[] theirs = receive(socket);
    if (!namesProtocol(theirs)) {
      // A bare challenge and no more is what the first protocol answers.
      if (socket.getInputStream().available() == 0) {
        onEarlierRelease.accept(new Address(hostOf(socket), socket.getPort()).toString());
      }
      throw new IOException("The other side speaks another protocol");
    }
    socket.getOutputStream().write(proof("caller", mine, theirs));
    expectAnswer(socket, "listener", mine, theirs);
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
      if (!namesProtocol(theirs)) {
        // A caller of the first protocol signs its id and its bus address too.
        DataInputStream in = new DataInputStream(socket.getInputStream());
        expectAnswer(socket, String.join("\n", "caller", in.readUTF(), in.readUTF()), theirs, mine);
        onEarlierRelease.accept(hostOf(socket));
        throw new IOException("The other side speaks the first protocol");
      }
      expectAnswer(socket, "caller", theirs, mine);
      socket.getOutputStream().write(proof("listener", theirs, mine));
      socket.setSoTimeout(0);
    } finally {
      unproven.release();
    }
  }

  private void expectAnswer(Socket socket, String side, byte[]... challenges) throws IOException {
    if (!MessageDigest.isEqual(receive(socket), proof(side, challenges))) {
      throw new IOException("The other side does not know this deployment's secret");
    }
  }

  private byte[] proof(String side, byte[]... challenges) {
    Mac mac = Hashes.newHmacSha256(key);
    for (byte[] challenge : challenges) {
      mac.update(challenge);
    }
    return mac.doFinal(side.getBytes(StandardCharsets.UTF_8));
  }

  private static boolean namesProtocol(byte[] challenge) {
    return Arrays.equals(challenge, 0, PROTOCOL.length, PROTOCOL, 0, PROTOCOL.length);
  }

  private static String hostOf(Socket socket) {
    return socket.getInetAddress().getHostAddress();
  }

  private static byte[] sendChallenge(Socket socket) throws IOException {
    byte[] challenge = new byte[BYTES];
    RANDOM.nextBytes(challenge);
    System.arraycopy(PROTOCOL, 0, challenge, 0, PROTOCOL.length);
    socket.getOutputStream().write(challenge);
    return challenge;
  }

  private static byte[] receive(Socket socket) throws IOException {
    byte[] bytes = new byte[BYTES];
    new DataInputStream(socket.getInputStream()).readFully(bytes);
    return bytes;
  }
}
