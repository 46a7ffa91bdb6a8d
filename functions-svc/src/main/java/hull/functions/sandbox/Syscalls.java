package hull.functions.sandbox;

import org.jspecify.annotations.Nullable;

/**
 * What a query or mutation asks of its transaction, one request at a time, in the order issued.
 *
 * <p>Ops come without the {@code 1.0/} prefix. {@code queryStream}, {@code queryStreamNext} and
 * {@code queryCleanup} stay in the worker, which sends {@code queryRows} instead: {@code {queryId,
 * query}} the first time and {@code {queryId}} later, answered by {@code {rows, done}}. Query ids
 * are unique within one {@link Worker#invoke}, not across nested ones. Any request may carry {@code
 * untaken}, which says how much of its batches the function has left, and {@code queryProgress}
 * carries only that.
 */
@FunctionalInterface
public interface Syscalls {
  /** The code of the failure that ends a call which took a write to succeed that did not. */
  String TRUSTED_WRITE_FAILED = "TrustedWriteFailed";

  /** The code of the failure that ends a query which asked for other things than were foreseen. */
  String MISFORESEEN = "Misforeseen";

  /**
   * Blocks for the answer, in UTF-8 JSON. A {@link FunctionError}, or a {@code Failure} of kind
   * {@code BAD_REQUEST}, becomes an error that the app can catch. Any other exception stops the
   * call and comes out of {@link Worker#invoke}.
   */
  byte[] call(String op, byte[] argsJson);

  /**
   * Whether the function may go on without waiting for its patches, replacements and deletions.
   * Whoever says so must run it again, without trust, after {@link #TRUSTED_WRITE_FAILED}.
   */
  default boolean trustsWrites() {
    return false;
  }

  /**
   * Names whom a query runs for, if it is likely to run again and is worth a {@link Rehearsal}.
   * Whoever says so must run it again, without a name, after {@link #MISFORESEEN}.
   */
  default @Nullable String regularReader() {
    return null;
  }
}
