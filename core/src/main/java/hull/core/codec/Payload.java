package hull.core.codec;

import hull.core.stream.ByteSource;
import java.util.List;

/** An encoded value. Its byte sources stay behind, and the bytes name them by position. */
public record Payload(byte[] bytes, List<ByteSource> streams) {}
