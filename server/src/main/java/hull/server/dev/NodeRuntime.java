package hull.server.dev;

import hull.core.failure.Failure;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;

/** Finds a Node that is new enough for the Convex CLI. */
final class NodeRuntime {
  private static final int OLDEST_MAJOR = 22;

  private NodeRuntime() {}

  /** A {@code PATH} that leads to one: the present one, or else Node 24 from the npm registry. */
  static String searchPath(Children children) throws IOException, InterruptedException {
    String path = Objects.requireNonNullElse(System.getenv("PATH"), "");
    String version =
        outputOf(
            children,
            List.of("node", "-p", "process.versions.node.split('.')[0]"),
            "`hull dev` needs Node and npm on the PATH.");
    if (Integer.parseInt(version) >= OLDEST_MAJOR) {
      return path;
    }
    System.out.println("The Convex CLI does not run on Node " + version + ", so it gets Node 24.");
    try (InputStream script = NodeRuntime.class.getResourceAsStream("node-home")) {
      String source = new String(script.readAllBytes(), StandardCharsets.UTF_8);
      String home =
          outputOf(
              children,
              List.of("sh", "-c", source),
              "Cannot fetch Node 24. Install Node " + OLDEST_MAJOR + " or later.");
      return home + "/bin" + File.pathSeparator + path;
    }
  }

  private static String outputOf(Children children, List<String> command, String advice)
      throws IOException, InterruptedException {
    Process process =
        children.start(command, builder -> builder.redirectOutput(ProcessBuilder.Redirect.PIPE));
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    if (process.waitFor() != 0) {
      throw Failure.unavailable("NoNode", advice);
    }
    return output.strip();
  }
}
