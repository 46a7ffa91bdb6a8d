package hull.functions.sandbox;

import static hull.functions.sandbox.TestSandbox.await;
import static hull.functions.sandbox.TestSandbox.error;
import static hull.functions.sandbox.TestSandbox.value;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.contracts.function.HttpMessage;
import hull.contracts.function.HttpMessage.Header;
import hull.contracts.function.Outcome;
import hull.contracts.stream.ByteSource;
import hull.core.failure.Failure;
import hull.functions.program.Program;
import hull.functions.program.SourceModule;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.JsonArray;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ActionsTest {
  private static TestSandbox box;

  @BeforeAll
  static void start() {
    box =
        new TestSandbox(
            Map.of("HULL_LIMIT_NODE_HEAP_BYTES", "67108864", "HULL_ACTION_WORKERS", "2"));
  }

  @AfterAll
  static void stop() {
    box.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"actions", "inNode"})
  void logsAsItGoesAndCatchesErrorsWithTheirData(String module) {
    Promise<String> answer = Promise.promise();
    Promise<Void> asked = Promise.promise();
    TestHost host =
        new TestHost(
            () -> {
              asked.complete();
              return answer.future();
            });
    Future<Outcome> outcome = box.action(module + ":relay", host);
    await(Future.any(asked.future(), outcome));
    assertThat(host.logs).containsExactly("[INFO] 'asking'");
    answer.fail(new FunctionError("no", "{\"code\":1}".getBytes(UTF_8)));
    assertThat(value(await(outcome))).isEqualTo("{\"code\":1}");
    assertThat(host.syscalls).singleElement().asString().startsWith("actions/query ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"actions", "inNode"})
  void storesAndFetchesFiles(String module) {
    assertThat(value(run(module + ":files"))).isEqualTo("[\"stored\",700000,\"a/b\",null]");
  }

  @Test
  void refusesAFileThatMemoryCannotHold() {
    TestHost host = new TestHost();
    Pipe bytes = new Pipe(0);
    host.files.put("absent", new ActionHost.Blob(bytes, 1L << 30, ""));
    assertThat(error(await(box.action("actions:files", host))))
        .contains("too large for storage.get()");
    assertThat(bytes.cancelled).isDone();
  }

  @Test
  void timersFireInOrderAndKeepTheirContext() {
    assertThat(value(run("actions:timers"))).isEqualTo("[\"kept\",\"tick\",\"tick\"]");
  }

  @Test
  void aDynamicImportSharesModulesWithItsImporter() {
    assertThat(value(run("importer:default"))).isEqualTo("5");
  }

  @Test
  void twoHundredWaitAtOnceWhileQueriesRun() {
    AtomicInteger waiting = new AtomicInteger();
    Promise<Void> allWaiting = Promise.promise();
    Promise<String> answer = Promise.promise();
    TestHost host =
        new TestHost(
            () -> {
              if (waiting.incrementAndGet() == 200) {
                allWaiting.complete();
              }
              return answer.future();
            });
    List<Future<Outcome>> actions =
        Stream.generate(() -> box.action("actions:relay", host)).limit(200).toList();
    await(allWaiting.future());
    assertThat(value(box.query("transactions:count").outcome())).isEqualTo("[1,false]");
    answer.complete("7");
    assertThat(actions).extracting(action -> value(await(action))).containsOnly("7");
  }

  @Test
  void pendingOperationsAreBounded() {
    TestHost silent = new TestHost(() -> Promise.<String>promise().future());
    assertThat(error(await(box.action("actions:flood", silent))))
        .contains("Too many concurrent operations", "1000");
  }

  @ParameterizedTest
  @CsvSource({
    "bad:neverAction, will never resolve, actions",
    "bad:crashAction, ran out of memory, actions",
    "inNode:grow, ran out of memory, inNode"
  })
  void aBadActionFailsAndTheNextOneRuns(String function, String message, String module) {
    assertThat(error(run(function))).contains(message);
    assertThat(value(run(module + ":relay"))).isEqualTo("null");
  }

  @Test
  void actionsTimeOutAndTheRestWaitOrAreShed() {
    Map<String, String> tight =
        Map.of(
            "V8_ACTION_USER_TIMEOUT_SECS",
            "3",
            "NODE_ACTION_USER_TIMEOUT_SECS",
            "3",
            "APPLICATION_MAX_CONCURRENT_V8_ACTIONS",
            "1",
            "HULL_FUNCTION_QUEUE",
            "1",
            "HULL_FUNCTION_QUEUE_MILLIS",
            "1");
    try (TestSandbox brief = new TestSandbox(tight)) {
      Future<Outcome> inNode = brief.action("inNode:spin", new TestHost());
      List<Future<String>> inV8 =
          Stream.generate(() -> brief.action("bad:spinAction", new TestHost()))
              .map(
                  action ->
                      action.map(TestSandbox::error).otherwise(shed -> Failure.from(shed).code()))
              .limit(3)
              .toList();
      String timedOut = "Function execution timed out (maximum duration: 3s)";
      assertThat(inV8)
          .extracting(TestSandbox::await)
          .containsExactlyInAnyOrder(timedOut, "ExpiredInQueue", "ExecuteFullError");
      assertThat(error(await(inNode))).isEqualTo(timedOut);
    }
  }

  @Test
  void nodeHasItsModulesAndNoneOfTheServersEnvironment() {
    JsonArray facts = new JsonArray(value(run("inNode:facts")));
    assertThat(facts.getString(0)).isEqualTo("0cc175b9c0f1b6a831c399e269772661");
    assertThat(facts.getJsonArray(1)).containsExactly("GREETING", "LANG", "PATH", "TZ");
  }

  @Test
  void nodeErrorsAreSourceMapped() {
    assertThat(error(run("inNode:boom")))
        .startsWith("Uncaught TypeError: in Node")
        .contains("node/inNode.ts:" + TestApp.lineOf("node/inNode.ts", "throw new TypeError") + ":")
        .doesNotContain("file://");
  }

  @ParameterizedTest
  @ValueSource(strings = {"actions", "inNode"})
  void aStackHasOnlyTheAppsFrames(String module) {
    String nested = "Uncaught Error: no\n    at inner (../convex/other.ts:1:1)";
    TestHost host = new TestHost(() -> Future.failedFuture(new FunctionError(nested, null)));
    int line = TestApp.lineOf("app/actions.ts", "[1].map");
    String shown = error(await(box.action(module + ":refused", host)));
    assertThat(shown.replaceAll("\\(\\S*(app/actions.ts:\\d+):\\d+\\)", "($1)").lines())
        .containsExactly(
            "Uncaught Error: Uncaught Error: no",
            "    at inner (../convex/other.ts:1:1)",
            "    at async <anonymous> (app/actions.ts:" + line + ")",
            "    at async Promise.all (index 0)",
            "    at async handler (app/actions.ts:" + line + ")");
  }

  @Test
  void nodeShowsNoneOfTheServersPaths() {
    assertThat(value(run("inNode:stack")))
        .contains("convex:/user/inNode.js:")
        .doesNotContain("sandbox-", "node:", "runtime.mjs");
    assertThat(error(run("inNode:missingFile")))
        .contains("ENOENT", "absent.txt")
        .doesNotContain("sandbox-", "node:");
  }

  @Test
  void nodeHasTheNamesOfCommonJs() {
    assertThat(value(run("inNode:commonJs"))).isEqualTo("[\"string\",\"string\",true]");
  }

  @Test
  void aPushThatNeedsNodeSaysSoWhenThereIsNone() {
    try (TestSandbox bare = new TestSandbox(Map.of("HULL_NODE", "/no/such/node"))) {
      Program program =
          TestApp.program(
              List.of(new SourceModule("a.js", "", null, SourceModule.Environment.NODE)));
      assertThatThrownBy(() -> await(bare.sandbox.analyze(program)))
          .hasMessageContainingAll("need Node.js 20", "HULL_NODE");
    }
  }

  @Test
  void installsExternalPackages() {
    Program program = importing("object-inspect", "1.13.4");
    assertThat(await(box.sandbox.analyze(program)))
        .extracting(ModuleAnalysis::path)
        .containsExactly("a.js");
  }

  @ParameterizedTest
  @CsvSource({
    "--registry, 1.0.0",
    "../up, 1.0.0",
    "ws, file:../up",
    "ws, latest",
    "ws, 1.0.0-a.tgz"
  })
  void installsOnlyNamedVersions(String name, String version) {
    assertThatThrownBy(() -> await(box.sandbox.analyze(importing(name, version))))
        .hasMessageContaining("not a package name with an exact version");
  }

  @Test
  void streamsARequestIntoItsResponse() {
    Pipe upload = new Pipe(Long.MAX_VALUE);
    HttpExchange.Responded responded =
        (HttpExchange.Responded) serve("POST", "/echo/x", upload, new Pipe(0));
    assertThat(responded.route()).isEqualTo("POST /echo/*");
    assertThat(responded.response().status()).isEqualTo(201);
    assertThat(responded.response().headers())
        .containsExactly(
            new Header("set-cookie", "a=1"),
            new Header("set-cookie", "b=2"),
            new Header("x-seen", "yes"));
    ByteSource body = responded.response().body();
    for (byte[] chunk : List.of(new byte[] {0, -1, -128}, new byte[] {42})) {
      assertThat(upload.write(chunk).join()).isTrue();
      assertThat(await(body.read())).isEqualTo(chunk);
    }
    upload.finish(null);
    assertThat(await(body.read())).isEmpty();
    assertThat(value(await(responded.completion()))).isEqualTo("null");
  }

  @Test
  void aCallerThatLeavesAbortsTheRequestAndTheActionRunsToItsEnd() {
    Pipe presence = new Pipe(0);
    TestHost host = new TestHost();
    HttpMessage.Request request =
        new HttpMessage.Request("GET", "http://127.0.0.1/events", List.of(), null, presence);
    HttpExchange.Responded responded =
        (HttpExchange.Responded)
            await(box.sandbox.serveHttp(TestApp.PROGRAM, request, "/events", host));
    assertThat(await(responded.response().body().read())).asString(UTF_8).isEqualTo("first");
    responded.response().body().cancel();
    presence.finish(null);
    assertThat(value(await(responded.completion()))).isEqualTo("null");
    assertThat(host.syscalls).hasSize(3).last().asString().contains("on:cleanup");
    assertThat(host.files).containsKey("stored");
  }

  @Test
  void anEndlessResponseThatNoOneReadsEndsAtTheLimit() {
    HttpExchange.Responded responded =
        (HttpExchange.Responded) serve("GET", "/endless", null, new Pipe(0));
    responded.response().body().cancel();
    assertThat(error(await(responded.completion()))).contains("response is too large");
  }

  @Test
  void aResponseOverTheLimitFailsInsteadOfEnding() {
    HttpExchange.Responded responded =
        (HttpExchange.Responded) serve("GET", "/endless", null, new Pipe(0));
    assertThatThrownBy(() -> await(TestHost.readAll(responded.response().body(), Buffer.buffer())))
        .isInstanceOf(Failure.class);
    assertThat(error(await(responded.completion()))).contains("response is too large");
  }

  @Test
  void reportsUnroutedAndFailedRequests() {
    assertThat(serve("GET", "/nowhere", null, new Pipe(0))).isEqualTo(new HttpExchange.Unrouted());
    HttpExchange.Failed failed = (HttpExchange.Failed) serve("GET", "/boom", null, new Pipe(0));
    assertThat(failed.route()).isEqualTo("GET /boom");
    assertThat(failed.error().message()).startsWith("Uncaught Error: no answer");
  }

  private static Outcome run(String function) {
    return await(box.action(function, new TestHost()));
  }

  private static HttpExchange serve(
      String method, String path, ByteSource body, ByteSource presence) {
    HttpMessage.Request request =
        new HttpMessage.Request(
            method,
            "http://127.0.0.1" + path,
            List.of(new Header("x-sent", "yes")),
            body,
            presence);
    return await(box.sandbox.serveHttp(TestApp.PROGRAM, request, path, new TestHost()));
  }

  private static Program importing(String name, String version) {
    List<SourceModule> modules =
        List.of(
            new SourceModule("a.js", "import '" + name + "'", null, SourceModule.Environment.NODE));
    return new Program(
        name + version,
        "",
        name + version,
        0,
        Map.of(),
        List.of(new Program.NodeDependency(name, version)),
        () -> Future.succeededFuture(modules));
  }
}
