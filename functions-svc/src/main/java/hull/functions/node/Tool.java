package hull.functions.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** How a short-lived program such as {@code npm} ended, and the last of what it printed. */
record Tool(boolean succeeded, String output) {
  private static final int KEPT_OUTPUT_BYTES = 2000;

  /** The server's {@code PATH}. */
  static String searchPath() {
    return System.getenv().getOrDefault("PATH", "");
  }

  /** A name with a slash is a path; any other is looked for in the folders given. */
  static Optional<Path> find(String name, String searchPath) {
    List<String> folders =
        name.contains("/") ? List.of("") : Arrays.asList(searchPath.split(File.pathSeparator));
    return folders.stream()
        .map(folder -> Path.of(folder).resolve(name).toAbsolutePath())
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst();
  }

  static Tool run(
      List<String> command, Path folder, Map<String, String> environment, Duration limit)
      throws IOException {
    Path log = Files.createTempFile(folder, "output", null);
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().clear();
    builder.environment().putAll(environment);
    Process process = builder.start();
    try {
      process.getOutputStream().close();
      if (!process.waitFor(limit.toSeconds(), TimeUnit.SECONDS)) {
        return new Tool(false, "It did not finish in " + limit.toSeconds() + " seconds.");
      }
      try (InputStream in = Files.newInputStream(log)) {
        in.skipNBytes(Math.max(0, Files.size(log) - KEPT_OUTPUT_BYTES));
        return new Tool(
            process.exitValue() == 0, new String(in.readNBytes(KEPT_OUTPUT_BYTES), UTF_8).strip());
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      return new Tool(false, "It was interrupted.");
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
      Files.deleteIfExists(log);
    }
  }
}
