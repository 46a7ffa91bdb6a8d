package hull.gateway.sync;

import hull.core.value.JsonOutput;
import hull.gateway.sync.QuerySet.Changes;
import hull.gateway.sync.QuerySet.Update;
import hull.gateway.sync.QuerySet.Version;
import hull.gateway.wire.Answer;
import hull.gateway.wire.Payload;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** The messages of the sync protocol that go from server to client. */
final class ServerMessages {
  private static final byte[] LOG_LINES = ",\"logLines\":".getBytes(StandardCharsets.UTF_8);

  private ServerMessages() {}

  static Payload transition(
      Version start, Changes changes, @Nullable Long clockSkewMillis, long nowMillis) {
    StringBuilder head = new StringBuilder(256).append("{\"type\":\"Transition\"");
    appendVersion(head.append(",\"startVersion\":"), start);
    appendVersion(head.append(",\"endVersion\":"), changes.end());
    if (clockSkewMillis != null) {
      head.append(",\"clientClockSkew\":").append(clockSkewMillis);
    }
    head.append(",\"serverTs\":").append(nowMillis * 1_000_000).append(",\"modifications\":[");
    String comma = "";
    for (long id : changes.removed()) {
      head.append(comma).append("{\"type\":\"QueryRemoved\",\"queryId\":").append(id).append('}');
      comma = ",";
    }
    Payload message = Payload.of(head.toString());
    for (Update update : changes.updates()) {
      Answer answer = update.result().answer();
      String opening =
          answer.failed()
              ? "{\"type\":\"QueryFailed\",\"queryId\":" + update.queryId() + ",\"errorMessage\":"
              : "{\"type\":\"QueryUpdated\",\"queryId\":" + update.queryId() + ",\"value\":";
      addAnswer(message.add(comma + opening), answer).add(update.result().closingFields());
      comma = ",";
    }
    return message.add("]}");
  }

  static Payload mutationResponse(long requestId, Answer answer, long ts) {
    return response("MutationResponse", requestId, answer)
        .add(answer.failed() ? "}" : ",\"ts\":\"" + JsonOutput.littleEndianBase64(ts) + "\"}");
  }

  static Payload actionResponse(long requestId, Answer answer) {
    return response("ActionResponse", requestId, answer).add("}");
  }

  static Payload authError(String error, long baseVersion, boolean updateAttempted) {
    return Payload.of("{\"type\":\"AuthError\",\"error\":" + Payload.quote(error))
        .add(",\"baseVersion\":" + baseVersion)
        .add(",\"authUpdateAttempted\":" + updateAttempted + "}");
  }

  static Payload fatalError(String error) {
    return Payload.of("{\"type\":\"FatalError\",\"error\":" + Payload.quote(error) + "}");
  }

  static Payload ping() {
    return Payload.of("{\"type\":\"Ping\"}");
  }

  private static Payload response(String type, long requestId, Answer answer) {
    String opening = "{\"type\":\"" + type + "\",\"requestId\":" + requestId;
    return addAnswer(
        Payload.of(opening + ",\"success\":" + !answer.failed() + ",\"result\":"), answer);
  }

  private static Payload addAnswer(Payload message, Answer answer) {
    return answer.addErrorData(message.add(answer.json())).add(LOG_LINES).add(answer.logLines());
  }

  private static void appendVersion(StringBuilder json, Version version) {
    json.append("{\"querySet\":")
        .append(version.querySet())
        .append(",\"identity\":")
        .append(version.identity())
        .append(",\"ts\":\"")
        .append(JsonOutput.littleEndianBase64(version.ts()))
        .append("\"}");
  }
}
