package hull.server.dev;

import hull.core.failure.Failure;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * The processes that {@code hull dev} starts, none of which outlives it.
 *
 * <p>Each runs under a shell that holds a pipe from this process. The pipe closes when this process
 * ends, even by SIGKILL, and the shell then ends the command and all that it has started.
 */
final class Children implements AutoCloseable {
  private static final long STOP_SECONDS = 5;
  private static final String GUARD =
      """
      end_tree() {
        for child in $(pgrep -P "$1" 2>/dev/null || cat /proc/"$1"/task/*/children 2>/dev/null); do
          (end_tree "$child")
        done
        kill "$1" 2>/dev/null
      }
      trap '' INT
      exec 3<&0
      "$@" </dev/null 3<&- &
      command=$!
      (read -r _ <&3; end_tree "$command") >/dev/null 2>&1 &
      watcher=$!
      wait "$command" 2>/dev/null
      status=$?
      kill "$watcher" 2>/dev/null
      exit "$status"
      """;

  private final Path folder;
  private final List<Process> started = new ArrayList<>();

  Children(Path folder) {
    this.folder = folder;
  }

  /** Starts a command in the app's folder, with this process's output unless told otherwise. */
  synchronized Process start(List<String> command, Consumer<ProcessBuilder> setUp) {
    List<String> guarded = new ArrayList<>(List.of("sh", "-c", GUARD, "hull-dev"));
    guarded.addAll(command);
    ProcessBuilder builder =
        new ProcessBuilder(guarded)
            .directory(folder.toFile())
            .redirectOutput(ProcessBuilder.Redirect.INHERIT)
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    withoutServerSecrets(builder.environment());
    setUp.accept(builder);
    try {
      Process process = builder.start();
      started.add(process);
      return process;
    } catch (IOException cause) {
      throw Failure.unavailable("CannotStart", "Cannot run " + command.get(0) + ": " + cause);
    }
  }

  @Override
  public synchronized void close() throws IOException {
    List<ProcessHandle> descendants = started.stream().flatMap(Process::descendants).toList();
    for (Process process : started) {
      process.getOutputStream().close();
    }
    for (Process process : started) {
      process.onExit().completeOnTimeout(process, STOP_SECONDS, TimeUnit.SECONDS).join();
    }
    descendants.forEach(ProcessHandle::destroyForcibly);
  }

  private static void withoutServerSecrets(Map<String, String> environment) {
    environment.keySet().removeIf(name -> name.startsWith("HULL_") || name.startsWith("INSTANCE_"));
  }
}
