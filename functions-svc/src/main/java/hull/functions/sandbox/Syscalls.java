package hull.functions.sandbox;

/**
 * What a query or mutation asks of its transaction, one request at a time, in the order issued.
 *
 * <p>Ops come without the {@code 1.0/} prefix. {@code queryStream}, {@code queryStreamNext} and
 * {@code queryCleanup} stay in the worker, which sends {@code queryRows} instead: {@code {queryId,
 * query}} the first time and {@code {queryId}} later, answered by {@code {rows, done}}. Query ids
 * are unique within one {@link Worker#invoke}, not across nested ones.
 */
@FunctionalInterface
public interface Syscalls {
  /**
   * Blocks for the answer, in UTF-8 JSON. A {@link FunctionError}, or a {@code Failure} of kind
   * {@code BAD_REQUEST}, becomes an error that the app can catch. Any other exception stops the
   * call and comes out of {@link Worker#invoke}.
   */
  byte[] call(String op, byte[] argsJson);
}
