package hull.functions.sandbox;

import hull.core.failure.Failure;
import hull.functions.worker.Frame;
import org.jspecify.annotations.Nullable;

/** The frames that answer a worker's request. */
final class Answers {
  static final String SYSCALL_PREFIX = "1.0/";

  private Answers() {}

  /** The JSON is text or UTF-8. */
  static Frame reply(Frame request, Object json, byte @Nullable [] bytes) {
    Frame reply = Frame.of(Frame.Type.REPLY, request.call(), request.ref(), json, bytes);
    return reply.size() <= Frame.MAX_BYTES ? reply : reject(request, tooLarge(reply));
  }

  static Frame reject(Frame request, Throwable thrown) {
    if (thrown instanceof FunctionError error) {
      return Frame.of(
          Frame.Type.REJECT,
          request.call(),
          request.ref(),
          "Error",
          error.threw().message(),
          error.threw().dataJson());
    }
    if (thrown instanceof HostOps.Rejection rejection) {
      return Frame.of(
          Frame.Type.REJECT,
          request.call(),
          request.ref(),
          rejection.name(),
          String.valueOf(rejection.getMessage()));
    }
    return Frame.of(
        Frame.Type.REJECT,
        request.call(),
        request.ref(),
        "Error",
        Failure.from(thrown).getMessage());
  }

  static Failure tooLarge(Frame frame) {
    return Failure.badRequest(
        "ValueTooLarge",
        "Value is too large (" + frame.size() + " > maximum size " + Frame.MAX_BYTES + ")");
  }
}
