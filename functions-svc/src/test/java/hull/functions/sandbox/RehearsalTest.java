package hull.functions.sandbox;

import static hull.functions.sandbox.TestSandbox.value;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import hull.core.failure.Failure;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A rerun whose reads are answered ahead must read, and give, just what a plain run does. */
class RehearsalTest {
  private static final TestSandbox box = new TestSandbox(Map.of());

  private final InlineApp app =
      InlineApp.of(
          "reads.js",
          """
          const ask = (op, key) => Convex.asyncSyscall("1.0/" + op, JSON.stringify({ key })).then(JSON.parse);
          const get = (key) => ask("get", key).catch(() => 0);
          export const walk = query(async () => {
            const seen = [];
            for (let at = 1; at > 0 && seen.length < 12; at = seen.at(-1)) {
              seen.push(...(await Promise.all([get(at), get(at + 1)])));
              if (seen.at(-2) === 3) seen.push(await ask("auditLog", at));
              if (seen.at(-2) === 4) seen.push(JSON.parse(Convex.syscall("1.0/db/normalizeId", `{"key":${at}}`)));
            }
            return seen;
          });
          const heads = () => Math.random() < 0.5;
          export const other = query(() => get(heads() ? 1 : 2));
          export const fewer = query(async () => (heads() ? await get(1) : 0));
          export const toss = query(heads);
          """);
  private final Map<Integer, Integer> rows = new HashMap<>();

  @AfterAll
  static void stop() {
    box.close();
  }

  private final class Reader implements Syscalls {
    final List<String> asked = new ArrayList<>();
    final String name;

    Reader(String name) {
      this.name = name;
    }

    @Override
    public byte[] call(String op, byte[] argsJson) {
      int key = Integer.parseInt(new String(argsJson, UTF_8).replaceAll("\\D", ""));
      asked.add(op + key);
      int row = rows.getOrDefault(key, key + 1);
      if (row == 7 && op.equals("get")) {
        throw Failure.badRequest("Refused", "No.");
      }
      return Integer.toString(row).getBytes(UTF_8);
    }

    @Override
    public String regularReader() {
      return name;
    }
  }

  @Test
  void rerunsFollowTheDataWhereverItChanges() {
    Random random = new Random(1);
    double heldBefore = rehearsals("held");
    for (int change = 0; change < 300; change++) {
      rows.put(1 + random.nextInt(8), random.nextInt(8));
      Reader plain = new Reader(null);
      Reader regular = new Reader("ada");
      assertThat(run("reads:walk", 1, regular)).isEqualTo(run("reads:walk", 1, plain));
      assertThat(regular.asked).isEqualTo(plain.asked);
    }
    assertThat(rehearsals("held") - heldBefore).isEqualTo(299);
  }

  @ParameterizedTest
  @ValueSource(strings = {"reads:other", "reads:fewer"})
  void aQueryThatGoesByChanceIsStoppedOnceAndThenLeftAlone(String function) {
    long heads = seedFor("true");
    long tails = seedFor("false");
    assertThat(run(function, heads, new Reader("ada"))).isEqualTo("2");
    assertThatThrownBy(() -> run(function, tails, new Reader("ada")))
        .isInstanceOfSatisfying(
            Failure.class, failure -> assertThat(failure.code()).isEqualTo(Syscalls.MISFORESEEN));
    for (long seed : List.of(heads, tails, heads)) {
      assertThat(run(function, seed, new Reader("ada")))
          .isEqualTo(run(function, seed, new Reader(null)));
    }
  }

  private long seedFor(String toss) {
    long seed = 0;
    while (!run("reads:toss", seed, TestSandbox.NOTHING).equals(toss)) {
      seed++;
    }
    return seed;
  }

  private String run(String function, long seed, Syscalls reader) {
    return value(box.invoke(app.call(function, "[]"), Worker.Kind.QUERY, seed, reader).outcome());
  }

  private static double rehearsals(String result) {
    return box.counted("hull.sandbox.rehearsals", "result", result);
  }
}
