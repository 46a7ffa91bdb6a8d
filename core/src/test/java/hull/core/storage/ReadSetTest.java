package hull.core.storage;

import static org.assertj.core.api.Assertions.assertThat;

import hull.core.index.IndexKey;
import hull.core.index.KeyRange;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReadSetTest {
  private final Random random = new Random(4);

  @Test
  void agreesWithCheckingEveryRead() {
    for (int round = 0; round < 5000; round++) {
      List<ReadSet.Read> reads =
          Stream.generate(() -> new ReadSet.Read(random.nextInt(3), new KeyRange(key(), key())))
              .limit(random.nextInt(10))
              .toList();
      Write.KeyChange change = new Write.KeyChange(random.nextInt(3), key(), key());
      boolean expected =
          reads.stream()
              .filter(read -> read.index() == change.index())
              .map(ReadSet.Read::range)
              .anyMatch(range -> range.contains(change.before()) || range.contains(change.after()));
      assertThat(ReadSet.of(reads).isChangedBy(new Write(0, "", null, null, List.of(change))))
          .as("%s against %s", change, reads)
          .isEqualTo(expected);
    }
  }

  private IndexKey key() {
    return new IndexKey(new byte[] {(byte) random.nextInt(20)});
  }
}
