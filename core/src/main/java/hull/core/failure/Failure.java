package hull.core.failure;

import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * The one failure type. Its code and message are safe to show to the caller, and the edge turns its
 * kind into an HTTP status or a close frame. Inside a function, a {@link Kind#BAD_REQUEST} is the
 * app's own fault and becomes an error that the app can catch.
 */
public final class Failure extends RuntimeException {
  /** Whose fault it is, and whether trying again can help. */
  public enum Kind {
    BAD_REQUEST,
    UNAUTHENTICATED,
    FORBIDDEN,
    NOT_FOUND,
    TOO_LARGE,
    /** The request was based on state that has changed since. */
    STALE,
    /** Work was shed before it had any effect. */
    OVERLOADED,
    /** A part is starting, stopping or out of reach; the outcome of a write may be unknown. */
    UNAVAILABLE,
    TIMEOUT,
    INTERNAL
  }

  private final Kind kind;
  private final String code;

  public Failure(Kind kind, String code, String message) {
    this(kind, code, message, null);
  }

  public Failure(Kind kind, String code, String message, @Nullable Throwable cause) {
    super(message, cause, false, kind == Kind.INTERNAL);
    this.kind = kind;
    this.code = code;
  }

  public static Failure badRequest(String code, String message) {
    return new Failure(Kind.BAD_REQUEST, code, message);
  }

  public static Failure overloaded(String code, String message) {
    return new Failure(Kind.OVERLOADED, code, message);
  }

  public static Failure unavailable(String code, String message) {
    return new Failure(Kind.UNAVAILABLE, code, message);
  }

  /** The failure itself, or a generic one that keeps an unexpected cause out of responses. */
  public static Failure from(Throwable thrown) {
    if (thrown instanceof Failure failure) {
      return failure;
    }
    Throwable cause = thrown.getCause();
    if (cause != null
        && (thrown instanceof CompletionException || thrown instanceof ExecutionException)) {
      return from(cause);
    }
    return new Failure(
        Kind.INTERNAL,
        "InternalServerError",
        "Your request couldn't be completed. Try again later.",
        thrown);
  }

  public Kind kind() {
    return kind;
  }

  public String code() {
    return code;
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }
}
