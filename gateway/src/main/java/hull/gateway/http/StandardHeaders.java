package hull.gateway.http;

import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;

/**
 * The security and CORS headers of the API; a route may replace them. HTTP actions get none. Any
 * origin may call, which is safe because credentials never travel in cookies.
 */
final class StandardHeaders {
  private static final MultiMap SECURITY =
      HttpHeaders.headers()
          .add(constant("x-content-type-options"), constant("nosniff"))
          .add(constant("x-frame-options"), constant("DENY"))
          .add(constant("referrer-policy"), constant("no-referrer"))
          .add(
              constant("content-security-policy"),
              constant("default-src 'none'; frame-ancestors 'none'"))
          .add(HttpHeaders.CACHE_CONTROL, constant("no-store"))
          .add(HttpHeaders.VARY, constant("Origin"));

  private StandardHeaders() {}

  static void apply(HttpServerRequest request) {
    MultiMap headers = request.response().headers().setAll(SECURITY);
    String origin = request.getHeader(HttpHeaders.ORIGIN);
    if (origin != null) {
      headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_ORIGIN, origin);
      headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_CREDENTIALS, "true");
    }
  }

  static void answerPreflight(HttpServerRequest request) {
    apply(request);
    MultiMap headers = request.response().headers();
    headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_METHODS, "GET,POST,OPTIONS,PATCH,DELETE,PUT");
    headers.set(HttpHeaders.ACCESS_CONTROL_MAX_AGE, "86400");
    String requested = request.getHeader(HttpHeaders.ACCESS_CONTROL_REQUEST_HEADERS);
    if (requested != null) {
      headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_HEADERS, requested);
    }
    request.response().end();
  }

  private static CharSequence constant(String text) {
    return HttpHeaders.createOptimized(text);
  }
}
