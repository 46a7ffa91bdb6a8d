package hull.storage.search;

import java.io.IOException;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.codecs.hnsw.FlatVectorScorerUtil;
import org.apache.lucene.codecs.lucene912.Lucene912Codec;
import org.apache.lucene.codecs.lucene99.Lucene99FlatVectorsFormat;
import org.apache.lucene.codecs.lucene99.Lucene99HnswVectorsFormat;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.SegmentInfo;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentReader;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.store.MergeInfo;

/**
 * Writes new vectors as a plain array, and builds an HNSW graph only when a merge makes a larger
 * segment. Adding to a graph is far slower than a commit, so an index that did it for each write
 * would fall behind the log during a bulk load. Lucene finds this class as a service, by its name.
 */
public final class VectorFormat extends KnnVectorsFormat {
  private static final String NAME = "HullVectors1";
  private static final String HAS_GRAPH = "hull.graph";
  private static final int FLUSH_VECTORS = 1000;
  private static final int MIN_GRAPH_VECTORS = 2000;

  /** A segment of this size is merged no further, which bounds the heap that a graph takes. */
  private static final int FULL_SEGMENT_VECTORS = 100_000;

  /** Low, because a search visits every segment. */
  private static final int MERGE_FACTOR = 4;

  private static final int SMALLEST_LEVEL_VECTORS = 50;
  private static final int LINKS = 16;
  private static final int BUILD_BEAM = 100;

  private final KnnVectorsFormat graph = new Lucene99HnswVectorsFormat(LINKS, BUILD_BEAM);
  private final KnnVectorsFormat plain =
      new Lucene99FlatVectorsFormat(FlatVectorScorerUtil.getLucene99FlatVectorsScorer());

  public VectorFormat() {
    super(NAME);
  }

  static void configure(IndexWriterConfig config) {
    KnnVectorsFormat format = KnnVectorsFormat.forName(NAME);
    LogDocMergePolicy policy = new LogDocMergePolicy();
    policy.setMergeFactor(MERGE_FACTOR);
    policy.setMinMergeDocs(SMALLEST_LEVEL_VECTORS);
    policy.setMaxMergeDocs(FULL_SEGMENT_VECTORS);
    config
        .setMergePolicy(policy)
        .setMaxBufferedDocs(FLUSH_VECTORS)
        .setCodec(
            new Lucene912Codec() {
              @Override
              public KnnVectorsFormat getKnnVectorsFormatForField(String field) {
                return format;
              }
            });
  }

  static boolean hasGraph(LeafReader segment) {
    return hasGraph(((SegmentReader) segment).getSegmentInfo().info);
  }

  @Override
  public KnnVectorsWriter fieldsWriter(SegmentWriteState state) throws IOException {
    MergeInfo merge = state.context.mergeInfo;
    if (merge == null || merge.totalMaxDoc < MIN_GRAPH_VECTORS) {
      return plain.fieldsWriter(state);
    }
    state.segmentInfo.putAttribute(HAS_GRAPH, "true");
    return graph.fieldsWriter(state);
  }

  @Override
  public KnnVectorsReader fieldsReader(SegmentReadState state) throws IOException {
    return (hasGraph(state.segmentInfo) ? graph : plain).fieldsReader(state);
  }

  /** A push enforces the limit. */
  @Override
  public int getMaxDimensions(String field) {
    return Integer.MAX_VALUE;
  }

  private static boolean hasGraph(SegmentInfo segment) {
    return segment.getAttribute(HAS_GRAPH) != null;
  }
}
