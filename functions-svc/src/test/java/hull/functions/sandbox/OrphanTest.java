package hull.functions.sandbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class OrphanTest {
  private static final String READY = "all are spinning";

  /** A server whose query, action and Node workers are all too busy to read their sockets. */
  static final class Server {
    private Server() {}

    public static void main(String[] arguments) throws InterruptedException {
      TestSandbox box =
          new TestSandbox(Map.of("HULL_LIMIT_FUNCTION_MILLIS", "600000"), Path.of(arguments[0]));
      TestHost host = new TestHost();
      box.action("bad:spinAction", host);
      box.action("inNode:spin", host);
      while (host.logs.size() < 2) {
        Thread.sleep(20);
      }
      box.query("bad:never");
      System.out.println(READY);
      box.query("bad:spin");
    }
  }

  @Test
  @Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void noWorkerOutlivesAKilledServer(@TempDir Path scratch) throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process server =
        new ProcessBuilder(
                java,
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Server.class.getName(),
                scratch.toString())
            .redirectErrorStream(true)
            .start();
    List<ProcessHandle> workers;
    try {
      assertThat(server.inputReader(UTF_8).lines().anyMatch(READY::equals)).isTrue();
      workers = server.descendants().toList();
    } finally {
      server.destroyForcibly();
    }
    try {
      assertThat(workers).hasSizeGreaterThanOrEqualTo(3);
      while (workers.stream().anyMatch(OrphanTest::isRunning)) {
        Thread.sleep(50);
      }
    } finally {
      workers.forEach(ProcessHandle::destroyForcibly);
    }
  }

  /** In a container nothing may reap an orphan, which then counts as alive but has no command. */
  private static boolean isRunning(ProcessHandle process) {
    return process.isAlive() && process.info().command().isPresent();
  }
}
