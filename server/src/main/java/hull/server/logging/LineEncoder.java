package hull.server.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.encoder.EncoderBase;
import hull.core.value.JsonOutput;
import hull.core.value.Obj;
import hull.core.value.Value;
import java.nio.charset.StandardCharsets;
import java.time.Instant;

/** Writes an event as a line of text with its stack trace below, or as one line of JSON. */
final class LineEncoder extends EncoderBase<ILoggingEvent> {
  private final boolean json;

  LineEncoder(boolean json) {
    this.json = json;
  }

  @Override
  public byte[] encode(ILoggingEvent event) {
    return (json ? asJson(event) : asText(event)).getBytes(StandardCharsets.UTF_8);
  }

  @Override
  public byte[] headerBytes() {
    return new byte[0];
  }

  @Override
  public byte[] footerBytes() {
    return new byte[0];
  }

  private static String asText(ILoggingEvent event) {
    String logger = event.getLoggerName();
    IThrowableProxy thrown = event.getThrowableProxy();
    return "%s %-5s %s: %s\n%s"
        .formatted(
            Instant.ofEpochMilli(event.getTimeStamp()),
            event.getLevel(),
            logger.substring(logger.lastIndexOf('.') + 1),
            // Indented, so that text from a caller cannot pass for an entry of its own.
            String.valueOf(event.getFormattedMessage()).replaceAll("\\R", "\n\t"),
            thrown == null ? "" : ThrowableProxyUtil.asString(thrown));
  }

  private static String asJson(ILoggingEvent event) {
    IThrowableProxy thrown = event.getThrowableProxy();
    Obj entry =
        Obj.of(
            "time", Instant.ofEpochMilli(event.getTimeStamp()).toString(),
            "level", event.getLevel().toString(),
            "logger", event.getLoggerName(),
            "message", event.getFormattedMessage(),
            "error", thrown == null ? Value.ABSENT : ThrowableProxyUtil.asString(thrown));
    return JsonOutput.text(entry) + "\n";
  }
}
