package hull.gateway.http;

import org.jspecify.annotations.Nullable;

/** Where a request came from. */
public record Origin(@Nullable String ip, @Nullable String userAgent) {}
