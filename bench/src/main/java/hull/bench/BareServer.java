package hull.bench;

import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.ServerWebSocket;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Vert.x with nothing behind it: every request gets the same reply, and a mutation first sends all
 * sockets a transition of the size that Hull's has. Arguments: the port and the reply.
 */
public final class BareServer {
  private static final String TRANSITION =
      """
      {"type":"Transition","startVersion":{"querySet":1,"identity":0,"ts":"AAAqNv6clxc="},\
      "endVersion":{"querySet":1,"identity":0,"ts":"AAAqNv6clxc="},"modifications":[{"type":\
      "QueryUpdated","queryId":0,"value":%d.0,"logLines":[],"journal":null}],\
      "serverTs":1700000000000000000}""";

  private final Set<ServerWebSocket> sockets = new LinkedHashSet<>();
  private final Buffer reply;
  private int writes;

  private BareServer(Buffer reply) {
    this.reply = reply;
  }

  public static void main(String[] arguments) {
    BareServer server = new BareServer(Buffer.buffer(arguments[1]));
    Vertx.vertx()
        .createHttpServer()
        .requestHandler(request -> request.body().onSuccess(body -> server.answer(request)))
        .webSocketHandler(server::join)
        .listen(Integer.parseInt(arguments[0]), "127.0.0.1")
        .await();
  }

  private void join(ServerWebSocket socket) {
    sockets.add(socket);
    socket.closeHandler(closed -> sockets.remove(socket));
    socket.exceptionHandler(reset -> sockets.remove(socket));
    socket.writeTextMessage(TRANSITION.formatted(writes));
  }

  private void answer(HttpServerRequest request) {
    if (request.path().equals("/api/mutation")) {
      String transition = TRANSITION.formatted(++writes);
      sockets.forEach(socket -> socket.writeTextMessage(transition));
    }
    request.response().putHeader("content-type", "application/json").end(reply);
  }
}
