package hull.functions.sandbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import hull.contracts.function.Outcome;
import hull.functions.program.Program;
import hull.functions.program.SourceModule;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** A program written out in a test. Its modules have {@code query} and {@code action} in scope. */
record InlineApp(Program program) {
  private static final String MAKERS =
      """
      const answer = async (run, json) => JSON.stringify(await run(...JSON.parse(json))) ?? "null"; \
      const query = (run) => Object.assign(() => {}, { isQuery: true, invokeQuery: (json) => answer(run, json) }); \
      const action = (run) => Object.assign(() => {}, { isAction: true, invokeAction: (_, json) => answer(run, json) }); \
      """;

  /** A component of its own, from paths and sources in turn. */
  static InlineApp of(String... pathsAndSources) {
    return version(UUID.randomUUID().toString(), Map.of(), pathsAndSources);
  }

  /** A later push of the same component. */
  InlineApp next(Map<String, String> environment, String... pathsAndSources) {
    return version(program.component(), environment, pathsAndSources);
  }

  /** The function is {@code file:export}, and the arguments are a JSON array. */
  Outcome query(TestSandbox box, String function, String argsJson) {
    return box.invoke(call(function, argsJson), Worker.Kind.QUERY, 1, TestSandbox.NOTHING)
        .outcome();
  }

  String value(TestSandbox box, String function) {
    return TestSandbox.value(query(box, function, "[]"));
  }

  String action(TestSandbox box, String function) {
    return TestSandbox.value(
        TestSandbox.await(box.sandbox.runAction(call(function, "[]"), new TestHost())));
  }

  /** Shows only where two long results begin to differ. */
  static void assertSame(String actual, String expected, String subject) {
    int at = Arrays.mismatch(actual.toCharArray(), expected.toCharArray());
    int from = Math.max(0, at - 150);
    assertThat(actual.substring(from, Math.min(actual.length(), at + 150)))
        .as(subject)
        .isEqualTo(expected.substring(from, Math.min(expected.length(), at + 150)));
  }

  Call call(String function, String argsJson) {
    String[] parts = function.split(":");
    return new Call(program, parts[0] + ".js", parts[1], argsJson.getBytes(UTF_8));
  }

  private static InlineApp version(
      String component, Map<String, String> environment, String... pathsAndSources) {
    List<SourceModule> modules = new ArrayList<>();
    for (int at = 0; at < pathsAndSources.length; at += 2) {
      modules.add(
          new SourceModule(
              pathsAndSources[at],
              MAKERS + pathsAndSources[at + 1],
              null,
              SourceModule.Environment.ISOLATE));
    }
    String key = UUID.randomUUID().toString();
    return new InlineApp(
        new Program(
            key,
            component,
            key,
            TestSandbox.NOW,
            environment,
            List.of(),
            () -> Future.succeededFuture(modules)));
  }
}
