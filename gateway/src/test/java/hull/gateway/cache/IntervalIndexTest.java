package hull.gateway.cache;

import static org.assertj.core.api.Assertions.assertThat;

import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class IntervalIndexTest {
  private record Added(long index, KeyRange range, int value, IntervalIndex.Entry<Integer> entry) {}

  @Property(tries = 100, seed = "1")
  void findsWhatAScanOfAllRangesFinds(@ForAll long seed) {
    Random random = new Random(seed);
    IntervalIndex<Integer> tree = new IntervalIndex<>();
    List<Added> model = new ArrayList<>();
    for (int step = 0; step < 400; step++) {
      if (model.isEmpty() || random.nextInt(3) > 0) {
        long index = random.nextInt(2);
        IndexKey start = key(random);
        KeyRange range =
            random.nextBoolean() ? KeyRange.only(start) : new KeyRange(start, key(random));
        model.add(new Added(index, range, step, tree.add(index, range, step)));
      } else {
        tree.remove(model.remove(random.nextInt(model.size())).entry());
      }
      long index = random.nextInt(2);
      IndexKey key = key(random);
      List<Integer> expected =
          model.stream()
              .filter(added -> added.index() == index && added.range().contains(key))
              .map(Added::value)
              .toList();
      assertThat(find(tree, index, key)).isEqualTo(expected);
    }
  }

  /** A tree without balance would overflow the stack. */
  @Example
  void takesManyRangesInAscendingOrder() {
    IntervalIndex<Integer> tree = new IntervalIndex<>();
    for (int number = 0; number < 100_000; number++) {
      tree.add(0, KeyRange.only(key(number)), number);
    }
    assertThat(find(tree, 0, key(54_321))).containsExactly(54_321);
    assertThat(find(tree, 0, key(100_000))).isEmpty();
  }

  private static List<Integer> find(IntervalIndex<Integer> tree, long index, IndexKey key) {
    List<Integer> found = new ArrayList<>();
    tree.forEachContaining(index, key, found::add);
    found.sort(null);
    return found;
  }

  private static IndexKey key(int number) {
    return new IndexKey(ByteBuffer.allocate(Integer.BYTES).putInt(number).array());
  }

  /** Few and short, so that equal keys and prefixes are common. */
  private static IndexKey key(Random random) {
    byte[] bytes = new byte[random.nextInt(4)];
    for (int at = 0; at < bytes.length; at++) {
      bytes[at] = (byte) (random.nextInt(4) * 85);
    }
    return new IndexKey(bytes);
  }
}
